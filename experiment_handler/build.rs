//! Builds every file of `experiments/` into the program.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../experiments");
    let mut names = Vec::new();
    for entry in fs::read_dir("../experiments")? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".toml").map(str::to_owned));
    }
    names.sort_by_key(|name| name.to_lowercase());
    let mode = |name: &String| {
        let path = format!("/../experiments/{name}.toml");
        format!("Mode {{ name: {name:?}, text: include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?})) }},")
    };
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out_dir.join("modes.rs"), format!("&[{}]", names.iter().map(mode).collect::<String>()))
}
