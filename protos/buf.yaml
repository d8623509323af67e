version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Standard methods return the resource itself, as Google's API Improvement Proposals ask.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
