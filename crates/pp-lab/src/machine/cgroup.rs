//! The memory that Linux's control groups leave to this process.
//!
//! A limit binds every group below it. Slurm and systemd set it on the job or the slice, which is
//! above the process's own group, so each level is asked.

use std::fs;
use std::path::{Path, PathBuf};

/// What one version of the interface calls things.
struct Version {
    file_system: &'static str,
    /// As it appears in the process's list of groups, and in the options of the mount.
    controller: &'static str,
    limit: &'static str,
    /// The line of `memory.stat` for what is in use. File caches give way, so they do not count.
    used: &'static str,
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        limit: "memory.limit_in_bytes",
        used: "total_rss ",
    },
    Version { file_system: "cgroup2", controller: "", limit: "memory.max", used: "anon " },
];

/// The bytes left under the tightest limit, if there is one. `root` is that of the file system.
pub fn room(root: &Path) -> Option<u64> {
    let read =
        |name| fs::read(root.join(name)).ok().map(|it| String::from_utf8_lossy(&it).into_owned());
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let of_version = |version: &Version| {
        let levels = mounts.lines().filter_map(|mount| version.levels(&groups, mount)).flatten();
        levels.filter_map(|level| version.room_in(&root.join(level))).min()
    };
    VERSIONS.iter().filter_map(of_version).min()
}

impl Version {
    /// The folders of the process's group and of those above it, as far as `mount` shows them.
    /// The lines are as cgroups(7) and proc_pid_mountinfo(5) give them.
    fn levels(&self, groups: &str, mount: &str) -> Option<Vec<PathBuf>> {
        let has_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        let (place, kind) = mount.split_once(" - ")?;
        let (place, kind) = (Vec::from_iter(place.split(' ')), Vec::from_iter(kind.split(' ')));
        if kind[0] != self.file_system
            || !(self.controller.is_empty() || has_controller(kind.get(2)?))
        {
            return None;
        }
        let (shown, mount_point) =
            (place.get(3)?, Path::new(place.get(4)?.trim_start_matches('/')));
        let mut groups = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let (_, group) = groups.find(|(controllers, _)| has_controller(controllers))?;
        let below = Path::new(group).strip_prefix(shown).ok()?;
        Some(below.ancestors().map(|level| mount_point.join(level)).collect())
    }

    fn room_in(&self, folder: &Path) -> Option<u64> {
        // Where there is no limit, the file is missing or says `max`.
        let limit: u64 = fs::read_to_string(folder.join(self.limit)).ok()?.trim().parse().ok()?;
        let statistics = fs::read_to_string(folder.join("memory.stat")).unwrap_or_default();
        let used = statistics.lines().find_map(|line| line.strip_prefix(self.used)?.parse().ok());
        Some(limit.saturating_sub(used.unwrap_or(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_among(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room(root.path())
    }

    #[test]
    fn a_limit_on_a_job_binds_its_task_less_what_its_other_tasks_use() {
        let files = [
            ("proc/self/cgroup", "0::/slurm/job/task\n"),
            (
                "proc/self/mountinfo",
                "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
            ),
            ("sys/fs/cgroup/slurm/job/task/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "1000\n"),
            ("sys/fs/cgroup/slurm/job/memory.stat", "anon 300\nfile 600\n"),
        ];
        assert_eq!(room_among(&files), Some(700));
        assert_eq!(room_among(&files[..3]), None);
    }

    #[test]
    fn version_1_is_read_inside_a_container() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/box/job/task\n0::/\n"),
            (
                "proc/self/mountinfo",
                "36 32 0:33 /box /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n",
            ),
            ("sys/fs/cgroup/memory/job/task/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/job/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        assert_eq!(room_among(&files), Some(900));
    }
}
