<?xml version="1.0" encoding="UTF-8"?>
<driversList>
  <devGroup group="Auxiliary">
    <device label="Starcat" manufacturer="Others">
      <driver name="Starcat">indi_starcat</driver>
      <version>1.1</version>
    </device>
  </devGroup>
</driversList>
