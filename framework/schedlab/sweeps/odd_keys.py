from schedlab.sweeps.spelling import encode_key

encoded = encode_key
