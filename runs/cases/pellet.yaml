# A first-order reaction in a spherical catalyst pellet (Thiele's problem), with modulus 1/eps = 40.
# The concentration is sinh(x/eps) / (x sinh(1/eps)).
#   ./tg -options_file runs/cases/pellet.yaml
eps: 0.025
f: u
geometry: sphere
left: du=0
right: u=1
eval: 0.8,0.99,1
