//! Where an import goes. It is built as a draft, so that an error leaves nothing half made.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::config::Sample;
use crate::dataset::{ATTACHMENTS, JOURNAL, WAVEFORMS, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Depth, verify_to_depth};
use crate::files::{NewFolder, rename};

pub(super) enum Destination {
    New(NewFolder),
    /// A dataset that holds other parts of the type test. The draft starts as a copy of its journal.
    Existing {
        root: PathBuf,
        claim: Writer,
        draft: TempDir,
    },
}

impl Destination {
    pub fn begin(out: &Path, sample: &Sample) -> Result<Self> {
        if !out.join(JOURNAL).exists() {
            return NewFolder::begin(out).map(Self::New);
        }
        let claim = Writer::open(out)?;
        let history = claim.dataset().history()?;
        if history.has_emission_test() {
            return Err(Error::new(
                "the dataset holds an emission test already",
                "import into a new folder",
            )
            .in_file(out));
        }
        if let Some((key, theirs, ours)) = history.sample.conflict_with(sample) {
            let problem = format!(
                "the dataset is of a sample whose {key} is \"{theirs}\", and the plan gives \"{ours}\""
            );
            return Err(Error::new(
                problem,
                "use this sample's own dataset, or correct the plan",
            )
            .in_file(out));
        }
        verify_to_depth(out, Depth::Quick)?.refuse_damage()?;
        let draft = out.canonicalize().and_then(|root| {
            let draft = tempfile::Builder::new()
                .prefix("unfinished-")
                .tempdir_in(root.parent().unwrap_or(&root))?;
            fs::copy(root.join(JOURNAL), draft.path().join(JOURNAL))?;
            Ok(draft)
        });
        let draft =
            draft.map_err(|cause| Error::io(out, "make a draft beside the dataset", &cause))?;
        Ok(Self::Existing {
            root: out.to_owned(),
            claim,
            draft,
        })
    }

    pub fn draft(&self) -> &Path {
        match self {
            Self::New(folder) => folder.draft(),
            Self::Existing { draft, .. } => draft.path(),
        }
    }

    /// The draft's own writer must be closed.
    pub fn finish(self) -> Result<()> {
        let (root, claim, draft) = match self {
            Self::New(folder) => return folder.finish(),
            Self::Existing { root, claim, draft } => (root, claim, draft),
        };
        let mut moved = Vec::new();
        let placed = move_files(draft.path(), &root, &mut moved).and_then(|()| {
            // Windows replaces no file that is open.
            let _held = (!cfg!(windows)).then_some(claim);
            rename(&draft.path().join(JOURNAL), &root.join(JOURNAL))
        });
        placed.map_err(|cause| {
            moved.iter().for_each(|path| drop(fs::remove_file(path)));
            Error::io(&root, "add the import to the dataset", &cause)
        })
    }
}

/// An attachment is named by its hash, so one that is there already is the same.
fn move_files(draft: &Path, root: &Path, moved: &mut Vec<PathBuf>) -> io::Result<()> {
    for folder in [WAVEFORMS, ATTACHMENTS]
        .into_iter()
        .filter(|folder| draft.join(folder).is_dir())
    {
        fs::create_dir_all(root.join(folder))?;
        for entry in fs::read_dir(draft.join(folder))?.collect::<io::Result<Vec<_>>>()? {
            let path = root.join(folder).join(entry.file_name());
            if !path.exists() {
                rename(&entry.path(), &path)?;
                moved.push(path);
            }
        }
    }
    Ok(())
}
