#!/bin/sh
# Runs a netlist's .step as a Slurm job array, one shard for each task. The folder must be one that all nodes see.
#   sbatch --wait scripts/sweep.slurm NETLIST FOLDER && foilspice merge FOLDER --table sweep.csv
# Number the tasks from 1, without gaps. If one is killed, submit the whole array again: finished points are skipped.
#SBATCH --job-name=foilspice
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
set -eu
exec foilspice run "$1" --keep "$2" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
