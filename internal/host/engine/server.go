//go:build !slim

package engine

import (
	"net/netip"
	"time"

	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/temporal"
)

const (
	// clusterName is stored in the database, so it can never change.
	clusterName = "simshield"
	storeName   = "sqlite"
)

// newServer assembles the four services. They find each other by fixed
// addresses: a membership ring would wait for the peers of a killed process.
func newServer(db *database, at ports, log *serverLog) (temporal.Server, error) {
	cfg := &config.Config{
		Persistence: config.Persistence{
			DefaultStore:     storeName,
			VisibilityStore:  storeName,
			NumHistoryShards: 1,
			DataStores:       map[string]config.DataStore{storeName: {SQL: db.settings()}},
		},
		ClusterMetadata: &cluster.Config{
			CurrentClusterName:       clusterName,
			MasterClusterName:        clusterName,
			FailoverVersionIncrement: 10,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: at.frontend.String()},
			},
		},
		PublicClient: config.PublicClient{HostPort: at.frontend.String()},
		Services:     map[string]config.Service{},
	}
	hosts := map[primitives.ServiceName]static.Hosts{}
	for service, addr := range map[primitives.ServiceName]netip.AddrPort{
		primitives.FrontendService: at.frontend,
		primitives.HistoryService:  at.history,
		primitives.MatchingService: at.matching,
		primitives.WorkerService:   at.worker,
	} {
		hosts[service] = static.SingleLocalHost(addr.String())
		cfg.Services[string(service)] = config.Service{
			RPC: config.RPC{BindOnIP: addr.Addr().String(), GRPCPort: int(addr.Port())},
		}
	}
	return temporal.NewServer(
		temporal.WithConfig(cfg),
		temporal.ForServices(temporal.DefaultServices),
		temporal.WithStaticHosts(hosts),
		temporal.WithDynamicConfigClient(tuning()),
		temporal.WithLogger(log),
		temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		temporal.WithAuthorizer(authorization.NewNoopAuthorizer()),
	)
}

// tuning fits defaults that were made for a shared cluster to one tenant on one machine.
func tuning() dynamicconfig.StaticClient {
	// The API limits its own callers, and the disk binds long before this does.
	const unthrottled = 100_000
	return dynamicconfig.StaticClient{
		// The version check calls home.
		dynamicconfig.EnableServerVersionCheck.Key(): false,

		dynamicconfig.MatchingNumTaskqueueReadPartitions.Key():  1,
		dynamicconfig.MatchingNumTaskqueueWritePartitions.Key(): 1,

		// By default a short timer, such as an activity's retry, fires up to a
		// second late: half of a till's deadline.
		dynamicconfig.TimerProcessorMaxTimeShift.Key(): 10 * time.Millisecond,
		// With one shard, these cap how often the whole server looks for due work.
		dynamicconfig.TimerProcessorMaxPollRPS.Key():    200,
		dynamicconfig.TransferProcessorMaxPollRPS.Key(): 200,

		// By default 128,000 runs are cached for an hour, ended or not, and memory
		// climbs with every payment. A run that has dropped out is read from the file.
		dynamicconfig.HistoryCacheHostLevelMaxSize.Key(): 4096,

		// No payload is stored outside Temporal, so no event need be searched for one.
		dynamicconfig.ExternalPayloadsEnabled.Key(): false,

		dynamicconfig.FrontendRPS.Key():                                  unthrottled,
		dynamicconfig.FrontendMaxNamespaceRPSPerInstance.Key():           unthrottled,
		dynamicconfig.FrontendMaxNamespaceVisibilityRPSPerInstance.Key(): 100,
		dynamicconfig.FrontendPersistenceMaxQPS.Key():                    unthrottled,
		dynamicconfig.HistoryRPS.Key():                                   unthrottled,
		dynamicconfig.HistoryPersistenceMaxQPS.Key():                     unthrottled,
		dynamicconfig.MatchingRPS.Key():                                  unthrottled,
		dynamicconfig.MatchingPersistenceMaxQPS.Key():                    unthrottled,
	}
}
