"""Times QuantLib's finite-difference barrier engine. Prints: label, seconds, value."""
import time

import QuantLib as ql

today = ql.Date(2, 1, 2024)
ql.Settings.instance().evaluationDate = today
days = ql.Actual360()


def curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))


def price(time_steps, nodes):
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.3, days))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), curve(0), curve(0.1), vol)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, 100)
    option = ql.BarrierOption(ql.Barrier.DownOut, 95, 0, payoff, ql.EuropeanExercise(today + 72))
    if time_steps:
        option.setPricingEngine(ql.FdBlackScholesBarrierEngine(process, time_steps, nodes))
    else:
        option.setPricingEngine(ql.AnalyticBarrierEngine(process))
    start = time.perf_counter()
    value = option.NPV()
    return time.perf_counter() - start, value


for steps in (0, 25, 50, 100, 200, 400, 800):
    seconds, value = min(price(steps, 2 * steps) for _ in range(7))
    print(f"{steps}x{2 * steps}" if steps else "closed-form", seconds, repr(value))
