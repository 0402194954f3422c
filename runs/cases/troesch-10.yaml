# Troesch's problem, from the confinement of a plasma column: u'' = mu sinh(mu u).
# The layer at the right steepens quickly as mu grows.
#   ./tg -options_file runs/cases/troesch-10.yaml
f: mu*sinh(mu*u)
param: mu=10
right: u=1
eval: 0.5,0.9,1
