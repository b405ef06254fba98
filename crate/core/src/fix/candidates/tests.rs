use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use program::Program;
use program::language::Model;
use program::limits::{Meter, Unwatched};
use program::syntax::ast::Language;

use crate::fix::additions;
use crate::fix::{C_MACHINES, Catalogue, Change, NoFix, applied, catalogue};
use crate::reading;

use super::{Candidates, batches};

const TABLE_WITH_LABELS: &str = "AArch64 T
{ 0:X1=x; 1:X1=x; }
 P0              | P1             ;
 LDR W0,[X1]     | LDR W0,[X1]    ;
 CBNZ W0,A       | CBNZ W0,C      ;
 A:              | STR W0,[X1]    ;
 LDR W2,[X1]     | C :            ;
 CBNZ W2,B       | CBZ W0,D       ;
 B: STR W0,[X1]  | D: MOV W2,#1   ;
                 | STR W2,[X1]    ;
";

fn compile(text: &str, model: Model) -> Result<Program, NoFix> {
    let file = reading::parse_for(text, Some(model), &[]).map_err(|_| NoFix::Rejected)?;
    reading::compile(&file, Some(model), None).map_err(|_| NoFix::Rejected)
}

/// `None` for bad input.
fn catalogue_and_models(text: &str, trims: bool) -> Option<(Catalogue<'_>, Vec<Model>)> {
    let file = reading::parse(text).ok()?;
    let program = reading::compile(&file, None, None).ok()?;
    let models = if file.language == Language::C { C_MACHINES.to_vec() } else { vec![program.model] };
    Some((catalogue(text, &file, &program, trims, &mut Meter::new(&mut Unwatched)).unwrap(), models))
}

fn files_below(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_below(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn a_change_adds_in_a_batch_what_it_adds_alone_in_the_printed_text() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folders = ["examples", "tests/listings", "tests/pasted"];
    let paths = folders.iter().flat_map(|folder| files_below(&repository.join(folder)));
    let mut texts: Vec<String> = paths.filter_map(|path| fs::read_to_string(path).ok()).collect();
    assert!(catalogue_and_models(TABLE_WITH_LABELS, false).is_some());
    texts.push(TABLE_WITH_LABELS.into());
    let mut compared = 0;
    for text in texts {
        for trims in [false, true] {
            let Some((catalogue, models)) = catalogue_and_models(&text, trims) else { continue };
            let with =
                |changes: &[&Change]| applied(&text, &catalogue.edits_without_outline(&catalogue.rewrites(changes)));
            for model in models {
                let Ok(unchanged) = compile(&with(&[]), model) else { continue };
                let in_batches = batches::additions(&catalogue, &unchanged, &compile, &mut Meter::new(&mut Unwatched));
                for (change, in_batch) in catalogue.changes.iter().zip(in_batches.unwrap()) {
                    let changed = compile(&with(&[change]), model).ok();
                    let alone = changed.and_then(|changed| additions::between(&unchanged, &changed));
                    let alone = alone.map(|found| Vec::from_iter(found.into_iter().map(|(addition, _)| addition)));
                    assert_eq!(in_batch, alone, "under {model:?}: {change:?}\n{text}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 5_000, "{compared}");
}

#[test]
fn a_longer_thread_is_compiled_no_more_often() {
    let store = "atomic_store_explicit(x, atomic_load_explicit(y, memory_order_acquire), memory_order_relaxed);\n";
    let shapes = [
        ("model riscv\nthread 1 {\n", "a := swap.acq x 1; dmb; if a { store y 1 }\n", "}"),
        ("AArch64 T\n{ 0:X1=x; 1:X1=x; }\nP0 | P1;\n", "STLR W0,[X1] | DMB LD;\nSTR W0,[X1] | LDR W0,[X1];\n", ""),
        ("RISCV T\n{ 0:a1=x; }\nP0:\n", "\tlw a0,0(a1)\n\tfence r,rw\n\tsw a0,0(a1)\n", "\tret\n"),
        ("C T\n{}\nP0(atomic_int* x, atomic_int* y) {\n", store, "}\n"),
        ("C T\n{}\nP0(int* x, int* y) {\n", "if (READ_ONCE(*y)) WRITE_ONCE(*x, 1);\nsmp_wmb();\n", "}\n"),
    ];
    for (start, repeated, end) in shapes {
        for trims in [false, true] {
            let compilations = |passes: usize| {
                let text = format!("{start}{}{end}", repeated.repeat(passes));
                let (catalogue, models) = catalogue_and_models(&text, trims).unwrap_or_else(|| panic!("{text}"));
                let count = Cell::new(0);
                let counting = |text: &str, model| {
                    count.set(count.get() + 1);
                    compile(text, model)
                };
                let candidates = Candidates::new(&catalogue, &models, &counting, &mut Meter::new(&mut Unwatched));
                assert!(candidates.is_ok_and(|candidates| candidates.count() > passes));
                count.get()
            };
            assert_eq!(compilations(4), compilations(32), "{repeated}");
        }
    }
}
