use std::fs;

use super::*;

fn load(loader: &mut Loader, snapshot: &Snapshot<'_>) -> Version {
    loader.version(snapshot, &Selection::root()).unwrap()
}

#[test]
fn versions_share_what_is_the_same_and_nothing_outlives_them() {
    // The second size is read by the pool.
    for rules in [1, 20_000] {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::write(root.join("a.lp"), "a :- b.\n".repeat(rules)).unwrap();
        fs::write(root.join("b.lp"), "b.\n").unwrap();
        let mut loader = Loader::default();
        let old = load(&mut loader, &Snapshot::folder(&root));

        fs::rename(root.join("a.lp"), root.join("moved.lp")).unwrap();
        let mut snapshot = Snapshot::folder(&root);
        snapshot.supply(RelPath::new("b.lp"), "c.\n".into());
        snapshot.supply(RelPath::new("new.lp"), "b.\n".into());
        let new = load(&mut loader, &snapshot);

        let paths: Vec<_> = new.members.iter().map(|member| member.path.as_str()).collect();
        assert_eq!(paths, ["b.lp", "moved.lp", "new.lp"]);
        assert_eq!(new.members[0].file.text.as_str(), "c.\n");
        assert!(Arc::ptr_eq(&old.members[0].file, &new.members[1].file));
        assert!(Arc::ptr_eq(&old.members[1].file, &new.members[2].file));

        let file = Arc::downgrade(&new.members[1].file);
        drop((old, new));
        assert!(file.upgrade().is_none());
    }
}
