# The limit cycle of van der Pol's oscillator. The time t is in periods, and the period T is unknown.
# The last condition starts the cycle at its peak.
#   ./tg -options_file runs/cases/van-der-pol.yaml
variable: t
equation: u''/T^2 - mu*(1 - u^2)*u'/T + u = 0
conditions: u(0) = u(1); u'(0) = u'(1); u'(0) = 0
param: mu=1
unknown: T=6.3
guess: 2*cos(2*pi*t)
eval: 0
