//! Batch scripts, and sending them to `sbatch`.

mod commands;
mod profile;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use commands::{JobId, requeue_when_warned};
pub use profile::Profile;

use hoppe_learn::words::terminal;

use crate::error::{Error, Result};

/// What starts the command, where the process itself is an interpreter: a program, and its first arguments.
pub static PROGRAM: OnceLock<(PathBuf, &[&str])> = OnceLock::new();

/// Slurm's own default: task ids run from 0 to 1000.
const USUAL_MAX_ARRAY_SIZE: usize = 1001;
/// Enough for any sensible time limit, and an end for one too short to get anything done in.
const USUAL_MAX_REQUEUES: u32 = 20;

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
            program: absolute(
                &PROGRAM
                    .get()
                    .map_or_else(std::env::current_exe, |(program, _)| Ok(program.clone()))
                    .map_err(Error::failure)?,
            )?,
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
        let (site_size, site_tasks) = commands::array_limits();
        let size =
            self.profile.max_array_size.or(site_size).map_or(USUAL_MAX_ARRAY_SIZE, Into::into);
        let size = self
            .profile
            .max_array_tasks
            .or(site_tasks)
            .map_or(size, |tasks| size.min(tasks.into()));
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
                "run {} --out {} --requeue {} --shard \"{shard}/{}\"",
                shell(&self.experiment),
                shell(&self.folder),
                self.profile.max_requeues.unwrap_or(USUAL_MAX_REQUEUES),
                self.shards
            );
            self.batch(&self.name, &options, "%A_%a.log", &command)
        };
        shards.chunk_by(|a, b| a / size == b / size).map(array).collect()
    }

    /// The job that writes the summary. It runs even if an array fails, since a partial summary says what is missing.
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
                .chain(
                    self.profile
                        .sbatch
                        .iter()
                        .chain(&self.user_arguments)
                        .filter(|option| !commands::hides_the_id(option))
                        .cloned(),
                )
                .collect(),
            script: format!(
                "#!/bin/bash\n#SBATCH --job-name=hoppe-{name}\n{options}#SBATCH --requeue\n\
                 #SBATCH --open-mode=append\nset -e\n{setup}exec {} {command}\n",
                PROGRAM
                    .get()
                    .iter()
                    .flat_map(|(_, first)| *first)
                    .fold(shell(&self.program), |line, word| line + " " + word)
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
    pub fn send(&self, arrays: &[Batch]) -> Result<(Vec<JobId>, JobId)> {
        commands::warn_of_overrides();
        let mut sent = Vec::new();
        for array in arrays {
            sent.push(send_after(&sent, array)?);
        }
        let ids: Vec<_> = sent.iter().map(|job| job.number.clone()).collect();
        let summary = send_after(&sent, &self.summary(&ids))?;
        Ok((sent, summary))
    }
}

/// A job can depend only on others of its cluster, so all go where the first went.
fn send_after(sent: &[JobId], batch: &Batch) -> Result<JobId> {
    let cluster =
        sent.first().and_then(|job| job.cluster.as_ref()).map(|name| format!("--clusters={name}"));
    commands::sbatch(batch.arguments.iter().chain(&cluster), &batch.script).map_err(|error| {
        match sent {
            [] => error,
            _ => error.about(format!("job {} was submitted, but then ", JobId::list(sent))),
        }
    })
}

/// One word to a shell.
pub fn shell(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=:,%".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', "'\\''")) }
}
