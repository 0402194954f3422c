# Carrier's problem. It has many solutions; the guess, a root of f, picks the one without spikes.
#   ./tg -options_file runs/cases/carrier.yaml
eps: 0.1
f: 1-2*(1-x^2)*u-u^2
interval: -1,1
guess: x^2-1-sqrt((1-x^2)^2+1)
eval: 0,0.9,1
