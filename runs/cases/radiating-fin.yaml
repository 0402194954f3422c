# The temperature along a fin that loses heat by radiation (the Stefan-Boltzmann law), with an insulated tip.
#   ./tg -options_file runs/cases/radiating-fin.yaml
f: u^4/0.001356
left: u=1
right: du=0
eval: 0,1
