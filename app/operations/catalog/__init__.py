"""Keep each region's earthquake catalogue: fetch, import, associate and list its events."""
