# Functions that the checker flags for their internals, and whose results
# depend only on their arguments.
decls:
  fmt.Fprintf: false # into a strings.Builder
  encoding/json.Unmarshal: false
