//! Reading a file within a limit and in any encoding, writing one without harm, and TOML.

pub(crate) mod decode;
mod disk;
mod toml_file;

pub(crate) use disk::{
    NewFolder, folder_of, is_same_file, open, read_bytes, read_text, read_to_limit,
    refuse_existing, rename, write_new_file, write_new_secret,
};
pub(crate) use toml_file::{parse_toml, read_toml};
