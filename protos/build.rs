//! Generates the message types. `protox` does the parsing, so no `protoc` is needed.

const SHOWN_AS_JSON: [&str; 10] = [
    "Status",
    "CurrentExperiment",
    "NextExperiment",
    "ProcessStatus",
    "SequenceStatus",
    "ClockStatus",
    "RadioStatus",
    "DspStatus",
    "DiskStatus",
    "Alarm",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    let mut config = prost_build::Config::new();
    config.btree_map(["."]).bytes(["."]);
    config.enum_attribute(".australis", "#[allow(clippy::large_enum_variant)]");
    for name in SHOWN_AS_JSON {
        config.type_attribute(format!(".australis.{name}"), "#[derive(serde::Serialize)]");
    }
    Ok(config.compile_fds(protox::compile(["australis.proto"], ["proto"])?)?)
}
