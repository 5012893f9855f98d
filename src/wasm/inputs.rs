//! Setting up: what a file holds, and what an analysis comes to.

use js_sys::{Map, Uint8Array};
use serde::{Deserialize, Serialize};
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::{Js, fault, from_js, to_js};
use crate::analysis::{Analysis, Files, contents};
use crate::error::{Error, Warning};
use crate::exploratory::Diversity;
use crate::formats::{self, Charsets, FileKind, Layout};
use crate::model::{Dating, Locus, Model};
use crate::plot::Table;
use crate::run::{Preview, describe_loci, loci_table};

#[wasm_bindgen]
extern "C" {
    /// Files' bytes by name.
    #[wasm_bindgen(extends = Map, typescript_type = "Map<string, Uint8Array>")]
    pub type FileMap;
}

impl FileMap {
    pub(super) fn to_files(&self) -> Files {
        let mut files = Files::new();
        self.for_each(&mut |bytes, name| {
            files.extend(name.as_string().map(|name| (name, bytes.unchecked_into::<Uint8Array>().to_vec())));
        });
        files
    }

    pub(super) fn fill<'a>(&self, files: impl IntoIterator<Item = (&'a String, &'a Vec<u8>)>) {
        for (name, bytes) in files {
            self.set(&name.into(), &Uint8Array::from(&bytes[..]));
        }
    }
}

#[derive(Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum FileContent {
    /// `charsets` are the parts of a NEXUS alignment that could be loci.
    Alignment {
        names: Vec<String>,
        diversity: Diversity,
        charsets: Vec<(String, Diversity)>,
    },
    /// Of many loci, or a VCF file. What it holds depends on the settings, so that comes with the model.
    Loci {
        format: String,
        is_vcf: bool,
    },
    /// Beside a VCF file: a FASTA file that is no alignment, and a BED file.
    Reference,
    Mask,
    Tree {
        tips: usize,
    },
    Table,
    /// Another program's trace or EBSP log.
    Log,
    BeastXml,
    Run,
    Analysis {
        analysis: Box<Analysis>,
    },
}

#[derive(Serialize, Tsify)]
pub struct Resolved {
    /// With every default written out.
    analysis: Analysis,
    warnings: Vec<Warning>,
    skyline: Picture,
    caution: String,
    clocks: Vec<Clock>,
    /// Of all loci.
    summary: String,
    files_of_loci: Vec<FileOfLoci>,
    /// The places of the loci whose files have unused dates, each with the value of `dates` that takes them.
    date_offers: Vec<(usize, String)>,
}

#[derive(Serialize, Tsify)]
pub struct FileOfLoci {
    /// The place of its `[[locus]]`.
    table: usize,
    summary: String,
    loci: Table,
    suspects: usize,
}

#[derive(Serialize, Tsify)]
pub struct Clock {
    locus: String,
    picture: Picture,
    verdict: String,
    /// By sample, in substitutions per site.
    residuals: Vec<(String, f64)>,
}

#[derive(Serialize, Deserialize, Tsify)]
pub struct LinkSettings(Vec<(String, String)>);

/// Warnings about a file come with the model that uses it.
#[wasm_bindgen]
pub fn examine(file: &str, bytes: &[u8], beside_vcf: bool) -> Js<Ts<FileContent>> {
    to_js(&match formats::sniff(file, bytes) {
        FileKind::Analysis => FileContent::Analysis { analysis: Box::new(Analysis::parse(file, bytes)?) },
        FileKind::Table | FileKind::Unknown if file.trim_end_matches(".gz").ends_with(".bed") => FileContent::Mask,
        FileKind::Table => FileContent::Table,
        FileKind::Loci => {
            let layout = Layout::of(bytes).ok_or_else(|| fault("the file has no layout"))?;
            FileContent::Loci { format: layout.name().to_owned(), is_vcf: layout == Layout::Vcf }
        }
        FileKind::Alignment if beside_vcf && formats::read_alignment(file, bytes, &mut Vec::new()).is_err() => {
            FileContent::Reference
        }
        FileKind::Trace | FileKind::EbspLog => FileContent::Log,
        FileKind::BeastXml => FileContent::BeastXml,
        FileKind::Run => FileContent::Run,
        FileKind::Tree => FileContent::Tree { tips: formats::read_tree(file, bytes, &mut Vec::new())?.names.len() },
        // The reader says what is wrong with the file.
        FileKind::Unknown if file.ends_with(".skyglass") => FileContent::Run,
        FileKind::Alignment | FileKind::Unknown => {
            let mut whole = formats::read_alignment(file, bytes, &mut Vec::new())?;
            // Faulty counts are refused with the analysis, which can set them aside.
            if let Ok(individuals) =
                formats::own_counts(file, bytes, &whole.names).and_then(|counts| formats::expand(&whole, &counts))
            {
                whole = individuals.alignment;
            }
            // Faulty charsets matter only to an analysis that names one, and that is refused.
            let sets = Charsets::survey(file, bytes, &whole).unwrap_or_default().into_iter();
            let charsets = sets.map(|(name, sites)| (name, Diversity::of(&whole.select_sites(&sites)))).collect();
            FileContent::Alignment { diversity: Diversity::of(&whole), names: whole.names, charsets }
        }
    })
}

/// The analysis of the BEAST file among `files` that has this name. Its data are put `into` a map.
#[wasm_bindgen(js_name = convertBeast)]
pub fn convert_beast(file: &str, files: &FileMap, into: &FileMap) -> Js<Ts<Analysis>> {
    let files = files.to_files();
    let read = crate::beast::convert::convert(file, contents(&files, file)?, &files)?;
    into.fill(&read.files);
    to_js(&read.analysis)
}

#[wasm_bindgen(js_name = parseAnalysis)]
pub fn parse_analysis(text: &str) -> Js<Ts<Analysis>> {
    to_js(&Analysis::parse("the analysis", text.as_bytes())?)
}

#[wasm_bindgen]
pub fn resolve(analysis: Ts<Analysis>, files: &FileMap) -> Js<Ts<Resolved>> {
    let (model, files) = load(&analysis, files)?;
    let is_shared = |loci: &&[Locus]| {
        contents(&files, model.spec(&loci[0]).file.as_deref().unwrap_or_default())
            .is_ok_and(|bytes| Layout::of(bytes).is_some())
    };
    let files_of_loci = model.loci.raw.chunk_by(|a, b| a.table == b.table).filter(is_shared).map(|loci| FileOfLoci {
        table: loci[0].table,
        summary: describe_loci(loci),
        loci: loci_table(loci),
        suspects: loci.iter().filter(|locus| locus.suspicion.is_some()).count(),
    });
    let files_of_loci = files_of_loci.collect();
    let Preview { skyline, caution, clocks } = Preview::of(&model);
    let clocks = clocks.into_iter().map(|clock| Clock {
        locus: clock.locus,
        picture: clock.figure.into(),
        verdict: clock.verdict,
        residuals: clock.residuals,
    });
    to_js(&Resolved {
        summary: describe_loci(&model.loci.raw),
        date_offers: (model.loci.iter())
            .filter_map(|locus| {
                if let Dating::Offered(dates) = &locus.dating { Some((locus.table, dates.clone())) } else { None }
            })
            .collect(),
        analysis: model.analysis,
        warnings: model.warnings,
        skyline: skyline.into(),
        caution,
        clocks: clocks.collect(),
        files_of_loci,
    })
}

#[wasm_bindgen(js_name = beastXml)]
pub fn beast_xml(analysis: Ts<Analysis>, files: &FileMap) -> Js<String> {
    let (model, files) = load(&analysis, files)?;
    Ok(crate::beast::xml::beast_xml(&model.into(), &files, crate::beast::xml::BEAST_STEPS)?)
}

#[wasm_bindgen(js_name = withSettings)]
pub fn with_settings(analysis: Ts<Analysis>, settings: Ts<LinkSettings>) -> Js<Ts<Analysis>> {
    to_js(&from_js(&analysis)?.with_settings(&from_js(&settings)?.0)?)
}

/// Nothing if a link cannot carry the difference.
#[wasm_bindgen(js_name = settingsSince)]
pub fn settings_since(analysis: Ts<Analysis>, base: Ts<Analysis>) -> Js<Option<Ts<LinkSettings>>> {
    from_js(&analysis)?.settings_since(&from_js(&base)?).map(|settings| to_js(&LinkSettings(settings))).transpose()
}

pub(super) fn load(analysis: &Ts<Analysis>, map: &FileMap) -> Js<(Model, Files)> {
    let analysis = analysis.to_rust().map_err(|error| {
        Error::new("the settings", format!("one is out of range ({error})"), "Correct the one changed last")
    })?;
    let files = map.to_files();
    let mut model = Model::new(&analysis, &files)?;
    crate::run::fit_memory(&mut model, &files, super::memory::this_tab())?;
    Ok((model, files))
}
