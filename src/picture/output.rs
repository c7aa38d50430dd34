//! Saving a picture: whole or not at all, and over nothing but an earlier picture.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use australis_analytics::plot::{self, Figure, Format};

use crate::failure::{Failure, Outcome};

impl From<plot::Error> for Failure {
    fn from(error: plot::Error) -> Self {
        if matches!(error, plot::Error::Render(_)) { Self::other(error) } else { Self::input(error) }
    }
}

/// Refuses an output that is one of the inputs, by any name or link.
pub fn protect<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    if identity(output).is_some_and(|it| inputs.into_iter().any(|input| identity(input) == Some(it))) {
        return Err(Failure::input(format!("{} is an input, and is never overwritten", output.display())));
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives a file new content in one step, so that a failure leaves the old.
pub fn replace(path: &Path, content: &[u8]) -> Outcome {
    let write = || -> io::Result<()> {
        let mut drafts = tempfile::Builder::new();
        drafts.prefix(".australis-").suffix(".part").permissions(Permissions::from_mode(0o666));
        let mut draft = drafts.tempfile_in(folder_of(path))?;
        draft.write_all(content)?;
        draft.persist(path).map(drop).map_err(|failed| failed.error)
    };
    // The kind alone, as the full text would name the draft.
    write().map_err(|cause| Failure::other(format!("{}: cannot be written: {}", path.display(), cause.kind())))
}

/// Where a picture is to go. Make it before the work, so that a bad name is refused at once.
pub struct Picture {
    path: PathBuf,
    format: Format,
}

impl Picture {
    pub fn create<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self, Failure> {
        protect(path, inputs)?;
        let format = Format::of(path)?;
        let refuse = |cause: &str| Err(Failure::input(format!("{}: {cause}", path.display())));
        if !folder_of(path).is_dir() {
            return refuse("its folder does not exist");
        }
        let mut start = Vec::new();
        let is_picture = |start: &[u8]| start.is_empty() || Format::is_figure(start);
        let read = |start: &mut Vec<u8>| {
            File::open(path).and_then(|file| file.take(Format::SIGNED_BYTES).read_to_end(start)).is_ok()
        };
        if path.exists() && !(path.is_file() && read(&mut start) && is_picture(&start)) {
            return refuse("it exists and is not a picture that australis drew; move it or choose another name");
        }
        Ok(Self { path: path.to_owned(), format })
    }

    pub fn save(&self, figure: &Figure) -> Outcome {
        replace(&self.path, &figure.encode(self.format)?)
    }
}

/// The options of a command whose result is a picture.
#[derive(clap::Args)]
pub struct PictureArgs {
    /// The picture to write, as .png or .svg
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// A title in place of the usual one
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

impl PictureArgs {
    pub fn draw<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
        figure: impl FnOnce() -> Result<Figure, Failure>,
    ) -> Outcome {
        let picture = Picture::create(&self.out, inputs)?;
        let mut figure = figure()?;
        self.title.iter().for_each(|title| figure.retitle(title));
        picture.save(&figure)
    }
}
