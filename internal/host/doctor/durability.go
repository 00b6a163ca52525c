package doctor

import "simshield/internal/ledger/db"

// Durability says whether the database can lose an answer that a caller has seen.
func Durability(d db.Durability, err error) Finding {
	const withStandby = "use PostgreSQL with a standby at another site, and name it in synchronous_standby_names"
	f := Finding{Subject: "Durability", Verdict: Notable, Fix: withStandby}
	switch {
	case err != nil:
		f.Verdict, f.Detail, f.Fix = Failed, err.Error(), ""
	case !d.OnDisk:
		f.Detail, f.Fix = "a crash of the database can lose answers that callers have seen", "set fsync and synchronous_commit to on"
	case d.OnStandby:
		f.Verdict, f.Detail, f.Fix = OK, "each answer is on a standby before it is given", ""
	case d.Standbys > 0:
		f.Detail = "no commit waits for the standby, so a failover can lose answers that callers have seen"
		f.Fix = "name the standby in synchronous_standby_names, and set synchronous_commit to on"
	default:
		f.Detail = "answers survive a crash, but the loss of the disk loses all since the last backup"
	}
	return f
}
