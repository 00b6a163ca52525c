package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"simshield/internal/ledger/backup"
	"simshield/internal/ledger/datadir"
	"simshield/internal/ledger/seal"
	"simshield/internal/network/redislink"
)

func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Copy the data folder into a .tar.gz, also beside a running server", Args: cobra.ExactArgs(1),
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			if p.cfg.Storage.DatabaseURL != "" {
				return errors.New("the ledger is in PostgreSQL: back it up with pg_dump, and keep SIMSHIELD_MASTER_KEY apart from the dump")
			}
			if err := p.requireLedger(cmd.Context()); err != nil {
				return err
			}
			dir, err := p.dataDir()
			if err != nil {
				return err
			}
			if err := backup.Write(cmd.Context(), dir, args[0]); err != nil {
				return err
			}
			care := "It opens only with SIMSHIELD_MASTER_KEY, which is not in it."
			if dir.Has(datadir.KeyFile) {
				care = "It holds the master key, so guard it as you do the data folder."
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. %s\n", args[0], care)
			return err
		}),
	}
}

func restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use: "restore FILE", Short: "Unpack a backup into a data folder that has no data of its mode", Args: cobra.ExactArgs(1),
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			dir, err := backup.Restore(args[0], p.cfg.Storage.DataDir)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Restored %s. Customers erased since the backup are back in it: erase them again.\n", dir)
			return err
		}),
	}
}

func keysCommand() *cobra.Command {
	return group("keys", "Manage the master key", &cobra.Command{
		Use: "rotate", Short: "Put every customer's key under a new master key", Args: cobra.NoArgs,
		Long: "With the master key in the data folder, stop the server first: a new key is made there.\n" +
			"With SIMSHIELD_MASTER_KEY, set it to the new key and SIMSHIELD_OLD_MASTER_KEY to the old\n" +
			"one, in every process and here; the servers can keep running.",
		RunE: withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
			if err := p.requireLedger(cmd.Context()); err != nil {
				return err
			}
			retire, err := p.beginRotation()
			if err != nil {
				return err
			}
			if err := p.openLedger(cmd.Context()); err != nil {
				return err
			}
			moved, err := p.ledger.Rewrap(cmd.Context(), "command line")
			if err != nil {
				return fmt.Errorf("%w; nothing is lost, so run this again", err)
			}
			if err := retire(); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Moved %d customers' keys. The old master key now opens only earlier backups.\n", moved)
			return err
		}),
	})
}

// beginRotation makes sure that there is a new key and an old one, and returns how to drop the old.
func (p *program) beginRotation() (retire func() error, err error) {
	switch len(p.cfg.Storage.MasterKeys) {
	case 0:
	case 1:
		return nil, errors.New("set SIMSHIELD_MASTER_KEY to the new key and SIMSHIELD_OLD_MASTER_KEY to the one in use")
	default:
		return func() error { return nil }, nil
	}
	if err := p.lockDataDir(true); err != nil {
		return nil, err
	}
	old, err := p.dir.MasterKeys()
	if err != nil {
		return nil, err
	}
	fresh := seal.NewKey()
	return func() error { return p.dir.SetMasterKeys(fresh) }, p.dir.SetMasterKeys(append([]seal.Key{fresh}, old...)...)
}

func (p *program) openRedis() (err error) {
	if p.cfg.Operator.RedisURL == "" {
		return nil
	}
	p.redis, err = redislink.Open(p.cfg.Operator.RedisURL, string(p.cfg.Mode), p.log)
	if err != nil {
		return err
	}
	p.onClose(p.redis.Close)
	return nil
}
