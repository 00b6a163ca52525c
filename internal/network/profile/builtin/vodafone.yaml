# Vodafone. It also wants the header vf_ext_bp_id, which is each partner's own.
sign_in:
  grant: ciba
  token_url: /openIDConnectCIBA/v1/token
  purpose: none
correlator_header: vf-trace-transaction-id
apis:
  sim_swap:
    path: /sim-swap/v1/check
    scope: check-sim-swap
  sim_swap_date:
    path: /sim-swap/v1/retrieve-date
    scope: retrieve-sim-swap-date
  # It has KYC Match and Number Recycling under CAMARA's scopes, at paths that it does not publish.
