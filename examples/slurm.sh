#!/bin/bash
# One sweep on a cluster, in either of two ways:
#   sbatch --nodes=4 --ntasks-per-node=4 --gpus-per-node=4 slurm.sh     one file, by MPI
#   sbatch --array=0-15 --gpus=1 slurm.sh                               16 files, no MPI
# A job that is requeued, or submitted again, goes on where it stopped.
#SBATCH --time=04:00:00
#SBATCH --requeue

sweep=(birk sweep rober.ode --t1 1e5 --samples 1e9 --seed 1 --resume
    --vary k1=loguniform:0.01:1 --vary k2=loguniform:1e6:1e8)

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    "${sweep[@]}" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" -o "part-$SLURM_ARRAY_TASK_ID.npy"
else
    mpirun "${sweep[@]}" -o all.npy
fi
