//! The folders of `tools/src` are layers, and no import runs upwards.

const LAYERS: [&str; 7] = ["runtime", "graphs", "problems", "methods", "evidence", "front", "commands"];

#[test]
fn no_layer_uses_one_above_it() {
    for (place, layer) in LAYERS.iter().enumerate() {
        let pattern = crate::common::project().join("tools/src").join(layer).join("**/*.rs");
        let files: Vec<_> = glob::glob(pattern.to_str().unwrap()).unwrap().map(Result::unwrap).collect();
        assert!(!files.is_empty(), "{layer}");
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            assert!(!text.contains("crate::{"), "{}: name each layer in an import of its own", file.display());
            for above in &LAYERS[place + 1..] {
                assert!(!text.contains(&format!("crate::{above}")), "{} uses {above}", file.display());
            }
        }
    }
}
