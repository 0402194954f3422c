# An abrupt junction in silicon at equilibrium, in volts and centimetres: Poisson's equation with Boltzmann's carriers.
# There are N acceptors on the left, and N donors on the right. The field -psi' is strongest at the junction.
#   ./tg -options_file runs/cases/pn-junction.yaml
equation: es*psi'' = q*(n - p - doping)
define:
  - n = ni*exp(psi/Vt)
  - p = ni*exp(-psi/Vt)
  - doping = if(x < 0, -N, N)
param: es=1.036e-12,q=1.602e-19,Vt=0.02585,ni=1e10,N=1e16
conditions: psi'(-2e-4) = 0; psi'(2e-4) = 0
eval: 0,2e-4
