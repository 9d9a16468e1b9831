#!/bin/bash
# A Firn worker as a Slurm job, for sites where the server cannot submit its own. Ten of them:
#
#   sbatch --array=1-10 worker.sbatch HOST:PORT worker.token server.crt [OPTION OF firn-worker]...
#
# The two files are copies from the server's store, where the nodes can read them and other users cannot.
# firn-worker must be on PATH. Options given to sbatch go before the ones below.
#SBATCH --job-name=firn-worker
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --output=firn-worker-%j.log
set -euo pipefail

(($# >= 3)) || { echo "usage: sbatch worker.sbatch HOST:PORT TOKEN_FILE CERTIFICATE [OPTION]..." >&2; exit 2; }
options=(--server "$1" --token-file "$2" --certificate "$3")
shift 3
[[ " $* " == *" --idle-exit"* ]] || options+=(--idle-exit 60)
[[ " $* " == *" --name"* ]] || options+=(--name "job-$SLURM_JOB_ID")

# Prints the job's seconds left, or nothing if it has no limit. Fails if Slurm does not answer.
seconds_left() {
  local now job left part
  now=$(date +%s)
  # Slurm sets this from version 23.02 on.
  if ((${SLURM_JOB_END_TIME:-0} > now)); then
    echo $((SLURM_JOB_END_TIME - now))
    return
  fi
  # The last task of an array shares its id with the whole array, so it is named by its index.
  job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
  left=$(squeue --noheader --jobs="$job" --format=%L | tail -n 1) || return
  # That is [[DAYS-]HOURS:]MINUTES:SECONDS, or UNLIMITED.
  if [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    part=("${BASH_REMATCH[@]}")
    echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
  fi
}

# A controller is at its busiest when a large array starts.
for pause in 2 5 15 none; do
  seconds=$(seconds_left) && break
  if [[ $pause == none ]]; then
    echo "worker.sbatch: squeue does not answer, so the worker may take a run that the time limit cuts off" >&2
  else
    sleep "$pause"
  fi
done
[[ -z $seconds ]] || options+=(--time-limit $((seconds > 600 ? seconds - 60 : seconds * 9 / 10 + 1)))

# With exec, Slurm's SIGTERM reaches the worker, which saves its runs and hands them back.
exec firn-worker "${options[@]}" "$@"
