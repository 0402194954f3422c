# The potential in an electrolyte round a charged sphere of radius 1: the Poisson-Boltzmann equation.
#   ./tg -options_file runs/cases/charged-sphere.yaml
f: 0.25*sinh(u)
geometry: sphere
interval: 1,21
left: u=5
right: du=0
eval: 1,2,5
