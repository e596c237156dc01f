"""Other tools' facts as lines of `.lfx`. Each importer is a generator that tells `note` what it assumes."""
