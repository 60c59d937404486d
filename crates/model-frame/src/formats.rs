//! Files that hold tables in ways that are known, but not read.

const UNPACK: &str = "unpack it, or save the table as CSV UTF-8 or xlsx";
/// R packs its own files in these ways too.
const UNPACK_OR_EXPORT: &str =
    "unpack it; if it is an .rda or .rds file, open it in R and export the table with write.csv()";

struct Format {
    /// What its files may begin with.
    magics: &'static [&'static [u8]],
    name: &'static str,
    way_out: &'static str,
}

const FORMATS: [Format; 12] = [
    Format { magics: &[b"\x1f\x8b"], name: "compressed with gzip twice", way_out: UNPACK },
    Format { magics: &[b"\xfd7zXZ"], name: "compressed with xz", way_out: UNPACK_OR_EXPORT },
    Format {
        magics: &[b"BZh91AY&SY", b"BZh61AY&SY", b"BZh11AY&SY"],
        name: "compressed with bzip2",
        way_out: UNPACK_OR_EXPORT,
    },
    Format { magics: &[b"\x28\xb5\x2f\xfd"], name: "compressed with zstd", way_out: UNPACK },
    Format {
        magics: &[b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"],
        name: "an R data file (.rda or .RData)",
        way_out: "load() it in R, and export the table with write.csv()",
    },
    Format {
        magics: &[b"X\n\0\0\0"],
        name: "an R data file (.rds)",
        way_out: "open it in R with readRDS(), and export the table with write.csv()",
    },
    Format {
        magics: &[b"<stata_dta>"],
        name: STATA,
        way_out: "export it as CSV with Stata's `export delimited`, or fit the frame that pandas.read_stata() gives in Python",
    },
    Format {
        magics: &[b"$FL2", b"$FL3"],
        name: "an SPSS file",
        way_out: "export it as CSV from SPSS, or fit the frame that pandas.read_spss() gives in Python",
    },
    Format {
        magics: &[b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", b"HEADER RECORD*******LIB"],
        name: "a SAS file",
        way_out: "export it as CSV from SAS, or fit the frame that pandas.read_sas() gives in Python",
    },
    Format {
        magics: &[b"PAR1\x15"],
        name: "a Parquet file",
        way_out: "export it as CSV, or fit the frame that pandas.read_parquet() gives in Python",
    },
    Format {
        magics: &[b"ARROW1\0\0"],
        name: "an Arrow file",
        way_out: "export it as CSV, or fit the frame that pandas.read_feather() gives in Python",
    },
    Format {
        magics: &[b"\xff\xfe\0\0", b"\0\0\xfe\xff"],
        name: "UTF-32 text",
        way_out: "save the table as CSV UTF-8 or xlsx",
    },
];

const STATA: &str = "a Stata file";

/// The name of the format of a file that begins with these bytes.
pub(crate) fn recognized(bytes: &[u8]) -> Option<&'static str> {
    // Before its version 13, Stata wrote only the format's number, the order of bytes and a 1.
    if matches!(bytes, [102..=115, 1 | 2, 1, ..]) {
        return Some(STATA);
    }
    let is_of = |format: &&Format| format.magics.iter().any(|magic| bytes.starts_with(magic));
    FORMATS.iter().find(is_of).map(|format| format.name)
}

pub(crate) fn way_out(name: &str) -> &'static str {
    FORMATS.iter().find(|format| format.name == name).map_or(UNPACK, |format| format.way_out)
}
