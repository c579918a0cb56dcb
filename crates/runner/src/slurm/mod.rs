//! Batch scripts, and sending them to `sbatch`.

mod profile;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use profile::Profile;

use crate::error::{Error, Result};
use crate::escape::{shell, terminal};

/// Slurm's own default: task ids run from 0 to 1000.
const USUAL_MAX_ARRAY_SIZE: usize = 1001;

pub struct Submission {
    name: String,
    program: String,
    experiment: String,
    folder: String,
    shards: usize,
    profile: Profile,
    user_arguments: Vec<String>,
}

/// What `sbatch` is given.
pub struct Batch {
    arguments: Vec<String>,
    script: String,
}

impl Submission {
    pub fn new(
        name: &str,
        experiment: &Path,
        folder: &Path,
        shards: usize,
        profile: Profile,
        user_arguments: Vec<String>,
    ) -> Result<Self> {
        if user_arguments
            .iter()
            .chain(&profile.sbatch)
            .any(|argument| argument.starts_with("--array") || argument.starts_with("-a"))
        {
            return Err(Error::input("hoppe sets --array itself").help(
                "use --shards, and `max_running` in the profile to limit how many run at once",
            ));
        }
        let absolute = |path: &Path| {
            let text = std::path::absolute(path)
                .ok()
                .and_then(|path| path.into_os_string().into_string().ok());
            text.ok_or_else(|| {
                Error::input(format!("{} cannot be written into a script", path.display()))
                    .help("use a path that is valid UTF-8")
            })
        };
        Ok(Self {
            name: name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect(),
            program: absolute(&std::env::current_exe().map_err(Error::failure)?)?,
            experiment: absolute(experiment)?,
            folder: absolute(folder)?,
            shards,
            profile,
            user_arguments,
        })
    }

    pub fn logs(&self) -> PathBuf {
        Path::new(&self.folder).join("logs")
    }

    /// One array for each block of shards that fits Slurm's limit on task ids.
    pub fn arrays(&self, shards: &[usize]) -> Vec<Batch> {
        let size = self
            .profile
            .max_array_size
            .map(Into::into)
            .or_else(site_max_array_size)
            .unwrap_or(USUAL_MAX_ARRAY_SIZE);
        let array = |block: &[usize]| {
            let first = block[0] / size * size;
            let range = |run: &[usize]| {
                if run.len() == 1 {
                    (run[0] - first).to_string()
                } else {
                    format!("{}-{}", run[0] - first, run[run.len() - 1] - first)
                }
            };
            let tasks = block.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",");
            let limit = self.profile.max_running.map_or(String::new(), |most| format!("%{most}"));
            // `B:` signals the batch shell, which `exec` has made hoppe. The number of shards is
            // written out, because Slurm's own count is of the tasks that were submitted this time.
            let options = format!("#SBATCH --array={tasks}{limit}\n#SBATCH --signal=B:USR1@30\n");
            let shard = if first == 0 {
                "${SLURM_ARRAY_TASK_ID}".into()
            } else {
                format!("$((SLURM_ARRAY_TASK_ID + {first}))")
            };
            let command = format!(
                "run {} --out {} --shard \"{shard}/{}\"",
                shell(&self.experiment),
                shell(&self.folder),
                self.shards
            );
            self.batch(&self.name, &options, "%A_%a.log", &command)
        };
        shards.chunk_by(|a, b| a / size == b / size).map(array).collect()
    }

    /// It runs however the arrays end, since a summary of part of a sweep says what is missing.
    fn summary(&self, arrays: &[String]) -> Batch {
        let mut batch = self.batch(
            &format!("{}-summary", self.name),
            "",
            "%j-summary.log",
            &format!("summarize {}", shell(&self.folder)),
        );
        batch.arguments.push(format!("--dependency=afterany:{}", arrays.join(":")));
        batch
    }

    fn batch(&self, name: &str, options: &str, log: &str, command: &str) -> Batch {
        // Slurm expands `%` in a log's path, and expands nothing in a path with a backslash.
        let logs = Some(self.logs().display().to_string().replace('%', "%%"))
            .filter(|logs| !logs.contains('\\'));
        let output = logs.map(|logs| format!("--output={logs}/{log}"));
        let setup: String = self.profile.setup.lines().map(|line| format!("{line}\n")).collect();
        Batch {
            arguments: output
                .into_iter()
                .chain(self.profile.sbatch.iter().chain(&self.user_arguments).cloned())
                .collect(),
            script: format!(
                "#!/bin/bash\n#SBATCH --job-name=hoppe-{name}\n{options}#SBATCH --requeue\n\
                 #SBATCH --open-mode=append\nset -e\n{setup}exec {} {command}\n",
                shell(&self.program)
            ),
        }
    }

    /// The arrays' scripts, each followed by its command, and the summary's in comments.
    pub fn describe(&self, arrays: &[Batch]) -> String {
        let command = |batch: &Batch| {
            terminal(
                &batch
                    .arguments
                    .iter()
                    .map(|argument| shell(argument))
                    .collect::<Vec<_>>()
                    .join(" "),
            )
        };
        let scripts: String = arrays
            .iter()
            .map(|batch| format!("{}\n# Sent with: sbatch {}\n\n", batch.script, command(batch)))
            .collect();
        let summary = self.summary(&["ARRAY_JOB".into()]);
        let commented: String =
            summary.script.lines().map(|line| format!("#   {line}\n")).collect();
        format!("{scripts}# Then with: sbatch {}\n{commented}", command(&summary))
    }

    /// Returns the ids of the arrays, and of the job that summarizes.
    pub fn send(&self, arrays: &[Batch]) -> Result<(Vec<String>, String)> {
        let mut sent = Vec::new();
        let noting = |sent: &[String], error: Error| {
            if sent.is_empty() {
                error
            } else {
                error.about(format!("job {} was submitted, but then ", sent.join(", ")))
            }
        };
        for array in arrays {
            sent.push(sbatch(array).map_err(|error| noting(&sent, error))?);
        }
        let summary = sbatch(&self.summary(&sent)).map_err(|error| noting(&sent, error))?;
        Ok((sent, summary))
    }
}

fn site_max_array_size() -> Option<usize> {
    let config = String::from_utf8(
        Command::new("scontrol")
            .args(["show", "config"])
            .stdin(Stdio::null())
            .output()
            .ok()?
            .stdout,
    )
    .ok()?;
    config
        .lines()
        .find_map(|line| line.strip_prefix("MaxArraySize")?.split_once('=')?.1.trim().parse().ok())
        .filter(|&size| size > 0)
}

fn sbatch(batch: &Batch) -> Result<String> {
    let absent = |cause| {
        Error::failure(format!("cannot run sbatch: {cause}"))
            .help("submit from a login node of the cluster; --dry-run prints the script")
    };
    let mut command = Command::new("sbatch");
    command
        .arg("--parsable")
        .args(&batch.arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().map_err(absent)?;
    // An sbatch that rejects its arguments reads nothing, and its own message says more.
    let _ = child.stdin.take().map(|mut input| input.write_all(batch.script.as_bytes()));
    let output = child.wait_with_output().map_err(absent)?;
    let answer = String::from_utf8_lossy(&output.stdout);
    let id = answer
        .split(|c: char| c == ';' || c.is_whitespace())
        .find(|word| word.parse::<u64>().is_ok())
        .filter(|_| output.status.success());
    id.map(Into::into).ok_or_else(|| {
        Error::failure(format!(
            "sbatch refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))
        .help("mend the profile, or the arguments after `--`")
    })
}
