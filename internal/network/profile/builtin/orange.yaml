# Orange France, which wants a private key in place of a secret.
sign_in:
  grant: ciba
  token_url: /openidconnect/ciba/fr/v1/token
apis:
  sim_swap:
    path: /camara/ofr/sim-swap/v1/check # the version is the playground's
