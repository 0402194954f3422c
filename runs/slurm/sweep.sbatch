#!/usr/bin/env bash
# Errors and orders over meshes, eps and N. Submit it from the repository's root.
# Slurm requeues it after preemption or the loss of a node. If it runs out of time, submit it again.
# Either way it goes on from the runs in its report.
#SBATCH --job-name=tg-sweep
#SBATCH --ntasks=32
#SBATCH --mem-per-cpu=1G
#SBATCH --time=00:30:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -euo pipefail
read -ra launcher <<<"${TG_MPIEXEC:-mpiexec -n}"

"${launcher[@]}" "$SLURM_NTASKS" "${TG:-./tg}" -algorithm 2 -mesh_type shishkin,bakhvalov,vulanovic \
  -eps "${TG_EPS:-1e-2,1e-4,1e-8,1e-12}" -N "${TG_N:-8,16,32,64,128,256}" \
  -report "${TG_REPORT:-tg-sweep.json}" -resume "$@"
