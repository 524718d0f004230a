// Package kernel is the kit for writing a time-stepping method. A kernel knows one thing:
// how to carry values from one slice of the grid to the one before. corridor.Marching makes
// it a scheme, with knock-ins, dates, windows, the change to unit diffusion, discounting,
// extrapolation, surfaces and exit laws done for it. Package kerneltest checks it.
//
// A [Kernel] is shown an [Equation], and answers with a [Plan] and a [Stepper]. The
// equation's time is divided into legs. The stepper goes through each [Leg] backward,
// filling one [Layer] from the next. Whatever happens between two legs is done for it.
//
// There are two kinds of stepper:
//
//   - By default, it works by quadrature: Step computes the value at any point from the
//     layer after it. Its target may be another leg's nodes, or a single node at the start.
//   - A [Loader] keeps a grid of its own, as finite differences and lattices do. Step then
//     gets only layers that the stepper laid itself. A method that couples the nodes of its
//     target, such as any implicit one, must be a Loader.
//
// The equations, legs, layers and data that a kernel is handed are never nil, and neither are their slices
// and axes. Their methods run in the inner loops and do not check for that. Only the loop can make the
// Source of an Equation, or the Terms and Region of a Leg.
package kernel
