//! The memory and the cores that a run is given.

use crate::support::{place, repository};

#[test]
fn a_trace_stays_inside_the_memory_limit() {
    let place = place();
    let run = "run -n 100 --seed 1 --trace-every 0.1";
    let due = place.results(&format!("{run} --trace full.csv"));
    assert_eq!(place.results(&format!("{run} --trace thin.csv --memory 1M")), due);
    let [full, thin] = ["full.csv", "thin.csv"].map(|name| place.read(name));
    // A sample takes more than 100 bytes.
    assert!(full.lines().count() > 10_000 && (100..10_000).contains(&thin.lines().count()));
    assert_eq!(thin.lines().last(), full.lines().last());
    assert!(
        place.exits(0, &format!("{run} --plot t.svg --memory 1M")).1.contains("to fit in memory")
    );
    place.refuses(&format!("{run} --trace t.csv --memory 2k"), &["raise --memory"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_job_script_passes_on_its_cores_unless_the_user_names_some() {
    let place = place();
    let script = repository().join("scripts/sweep.sbatch");
    let flags = |variables: &str, arguments: &str| {
        let array = "SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=2";
        let line = format!(
            "env -i PATH=\"$PATH\" PP=echo {array} {variables} bash '{}' s o {arguments}",
            script.display()
        );
        String::from_utf8(place.shell(&line).stdout).unwrap()
    };
    let node = "SLURM_CPUS_ON_NODE=6 SLURM_MEM_PER_CPU=100";
    for (variables, arguments, due) in [
        (node, "", "--threads 6 --memory 600M"),
        ("SLURM_CPUS_ON_NODE=6 SLURM_CPUS_PER_TASK=3", "", "--threads 3"),
        (node, "--threads 2", "--memory 600M --threads 2"),
        (node, "--memory=1G", "--threads 6 --memory=1G"),
    ] {
        assert_eq!(flags(variables, arguments), format!("sweep --out=o --shard 1/2 {due} -- s\n"));
    }
}
