"""Times QuantLib on a down-and-out call under Heston's model. Prints: label, seconds, value."""
import time

import QuantLib as ql

today = ql.Date(2, 1, 2024)
ql.Settings.instance().evaluationDate = today
rate, dividend = (ql.YieldTermStructureHandle(ql.FlatForward(today, r, ql.Actual360())) for r in (0.05, 0.0))
model = ql.HestonModel(ql.HestonProcess(rate, dividend, ql.QuoteHandle(ql.SimpleQuote(100)), 0.04, 1.5, 0.04, 0.3, -0.7))
option = ql.BarrierOption(ql.Barrier.DownOut, 85, 0, ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(today + 360))
option.setPricingEngine(ql.FdHestonBarrierEngine(model, 200, 400, 200))
start = time.perf_counter()
value = option.NPV()
print("200x400x200", time.perf_counter() - start, repr(value))
