#!/usr/bin/env bash
# Runs one shard of a sweep in each task of a Slurm job array:
#
#     sbatch --array=0-15 --cpus-per-task=32 --time=12:00:00 scripts/sweep.sbatch spec.toml results
#
# Further arguments go to `pp sweep`. Submitting it again resumes. To run only some tasks of an
# array again, set SHARDS to the size of the whole one. PP names a binary that is not on the path.
#
#SBATCH --job-name=pp-sweep
#SBATCH --output=pp-sweep-%A-%a.log
#SBATCH --signal=B:INT@120
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  echo "usage: sbatch --array=0-LAST sweep.sbatch SPEC.toml DIR [flags of pp sweep]" >&2
  exit 2
fi
if [[ -z ${SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MAX + 1 != SLURM_ARRAY_TASK_COUNT)); then
  echo "the array leaves out some shards; number it from 0 without gaps, or set SHARDS" >&2
  exit 2
fi
spec=$1 out=$2
shift 2

# Whether the flag $1 is among the other arguments.
is_given() {
  local flag=$1 argument
  for argument in "${@:2}"; do
    if [[ $argument == "$flag" || $argument == "$flag"=* ]]; then return 0; fi
  done
  return 1
}

# Slurm sets the first only under --cpus-per-task, and not under --exclusive or --ntasks.
cores=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-$(nproc)}}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
flags=(--out="$out" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}")
if ! is_given --threads "$@"; then
  flags+=(--threads "$cores")
fi
if ((megabytes > 0)) && ! is_given --memory "$@"; then
  flags+=(--memory "${megabytes}M")
fi

# With exec, the signal before the time limit reaches pp, which then saves its running trials.
exec "${PP:-pp}" sweep "${flags[@]}" "$@" -- "$spec"
