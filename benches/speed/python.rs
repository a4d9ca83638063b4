//! What only Python can measure: clingo's load with no grounding, and a child's peak memory.

use std::process::Command;
use std::time::Duration;

use crate::Result;
use crate::base::Base;
use crate::measure::output;

const ENVIRONMENT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/clingo-venv");

/// Neither Python's start nor the import is counted.
const LOAD: &str = "
import glob, os, time, clingo
control, files = clingo.Control(), sorted(glob.glob('*.lp'))
started = time.perf_counter()
for file in files:
    control.load(file)
print(time.perf_counter() - started, flush=True)
os._exit(0)
";

const PEAK_BYTES: &str = "
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == 'darwin' else 1024))
";

/// A Python that has clingo's module.
pub struct Python {
    program: String,
    pub clingo_version: String,
}

impl Python {
    /// Installs the module under target/ if no Python has it.
    pub fn with_clingo() -> Result<Self> {
        let own = format!("{ENVIRONMENT}/bin/python");
        Self::at("python3").or_else(|_| Self::at(&own)).or_else(|_| {
            eprintln!("clingo's Python module is missing: installing it into {ENVIRONMENT}");
            let install = ["install", "--quiet", "clingo>=5.4,<6"];
            let create = ["-m", "venv", "--clear", ENVIRONMENT];
            if output(Command::new("python3").args(create)).is_ok() {
                output(Command::new(&own).args(["-m", "pip"]).args(install))?;
            } else {
                // Debian's Python makes environments with no pip, unless python3-venv is there.
                output(Command::new("python3").args(create).arg("--without-pip"))?;
                output(
                    Command::new("python3").args(["-m", "pip", "--python", &own]).args(install),
                )?;
            }
            Self::at(&own)
        })
    }

    fn at(program: &str) -> Result<Self> {
        let version = "import clingo; print(clingo.__version__)";
        let version = output(Command::new(program).args(["-c", version]))?;
        Ok(Self { program: program.to_owned(), clingo_version: version.trim().to_owned() })
    }

    pub fn load_time(&self, base: &Base) -> Result<Duration> {
        let seconds = output(&mut base.command(&self.program, &["-c", LOAD]))?;
        Ok(Duration::from_secs_f64(seconds.trim().parse()?))
    }

    pub fn peak_megabytes(&self, base: &Base, measured: &Command) -> Result<f64> {
        let mut command = base.command(&self.program, &["-c", PEAK_BYTES]);
        let bytes = output(command.arg(measured.get_program()).args(measured.get_args()))?;
        Ok(bytes.trim().parse::<f64>()? / 1e6)
    }
}
