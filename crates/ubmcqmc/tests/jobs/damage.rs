//! Files that are not what they should be.

use crate::{Desk, SMALL};

fn flipped(mut bytes: Vec<u8>) -> Vec<u8> {
    let at = bytes.len() * 2 / 3;
    bytes[at] ^= 1;
    bytes
}

#[test]
fn a_bad_unit_is_named_and_computed_again() {
    let desk = Desk::new();
    desk.ok(&format!("fit {SMALL} --job job"));
    // The same seed and plan, under another prior.
    desk.ok(&format!("fit {SMALL} --prior-sd 9 --job other"));
    let (sound, unit) = (desk.units(), |index: usize| format!("job/units/{index:06}.bin"));
    let faults = [
        (desk.read(&unit(0))[..1000].to_vec(), "is damaged"),
        (flipped(desk.read(&unit(1))), "is damaged"),
        (Vec::new(), "is damaged"),
        (desk.read("other/units/000003.bin"), "belongs to another job"),
        (desk.read(&unit(5)), "holds unit 5"),
    ];
    faults.iter().enumerate().for_each(|(index, (bytes, _))| desk.write(&unit(index), bytes));
    desk.write("job/units/000006 (copy).bin", desk.read(&unit(6)));
    desk.assert_refused("summary job", 1, "5 of its 16 units are missing (0-4)");
    desk.assert_refused("summary job", 1, "000001.bin is damaged");

    let [_, stderr] = desk.ok("run job");
    for (index, (_, words)) in faults.iter().enumerate() {
        assert!(stderr.contains(&format!("{index:06}.bin {words}")), "{stderr}");
    }
    assert!(stderr.contains("computed 5 of"));
    assert!(sound.iter().all(|(name, bytes)| desk.units()[name] == *bytes));
    desk.assert_summary_is_that_of(SMALL);
}

#[test]
fn a_bad_plan_is_named_and_its_units_can_be_saved() {
    let desk = Desk::new();
    desk.ok(&format!("plan {SMALL} --job old"));
    desk.ok("run old --shard 1/2");
    for name in ["job.json", "work.bin", "data.bin"] {
        let path = format!("old/plan/{name}");
        let sound = desk.read(&path);
        for bytes in [flipped(sound.clone()), sound[..sound.len() / 2].to_vec()] {
            desk.write(&path, bytes);
            desk.assert_refused("run old", 1, &format!("{name} is cut short or altered"));
        }
        desk.write(&path, sound);
    }
    desk.ok(&format!("plan {SMALL} --job job"));
    std::fs::remove_dir(desk.path("job/units")).unwrap();
    std::fs::rename(desk.path("old/units"), desk.path("job/units")).unwrap();
    assert!(desk.ok("run job")[1].contains("computed 8 of"));
}
