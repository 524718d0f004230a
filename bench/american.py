"""Times QuantLib on the American put, and with a barrier. Prints: label, seconds, value."""
import sys
import time

import QuantLib as ql

today = ql.Date(2, 1, 2024)
ql.Settings.instance().evaluationDate = today
days = ql.Actual360()


def price(barrier):
    rate, dividend = (ql.YieldTermStructureHandle(ql.FlatForward(today, r, days)) for r in (0.05, 0.0))
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, days))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), dividend, rate, vol)
    payoff, exercise = ql.PlainVanillaPayoff(ql.Option.Put, 100), ql.AmericanExercise(today, today + 360)
    if barrier:
        option = ql.BarrierOption(ql.Barrier.UpOut, barrier, 0, payoff, exercise)
        option.setPricingEngine(ql.BinomialCRRBarrierEngine(process, 500))
    else:
        option = ql.VanillaOption(payoff, exercise)
        option.setPricingEngine(ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme()))
    start = time.perf_counter()
    value = option.NPV()
    return time.perf_counter() - start, value


barrier = float(sys.argv[1])
seconds, value = min(price(barrier) for _ in range(5))
print("binomial-500" if barrier else "QdFp-high-precision", seconds, repr(value))
