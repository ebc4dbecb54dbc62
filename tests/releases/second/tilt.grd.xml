<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco">
  <geosoft xmlns="http://www.geosoft.com/schema/geo">
    <dataset version="1">
      <title>Chungju-like survey (synthetic)</title>
      <georeference>
        <projection name="WGS 84 / UTM zone 52N" wellknown_epsg="32652" />
      </georeference>
    </dataset>
  </geosoft>
  <isogam>
    <unit>°</unit>
    <history>{"facts": {"title": "Chungju-like survey (synthetic)", "date": "1986-04-15", "inclination": "52", "declination": "-7"}, "steps": [{"operation": "remove_igrf", "parameters": {"date": "1986-04-15", "height": 0.0}, "automatic": ["date", "height"]}, {"operation": "rtp", "parameters": {"inclination": 52.0, "declination": -7.0, "min_inclination": 20, "edges": "predict"}, "automatic": ["inclination", "declination"]}, {"operation": "upward", "parameters": {"height": 100.0, "edges": "predict"}}, {"operation": "tilt", "parameters": {"edges": "predict"}}], "survey": {"quantity": "magnetic anomaly", "attribute": "tilt angle", "continued": 100.0, "inclination": 90.0, "declination": -7.0, "intensity": 50018.0, "reduced": "pole", "date": "1986-04-15"}}</history>
    <crs>EPSG:32652</crs>
  </isogam>
  <gmd:referenceSystemInfo>
    <gmd:MD_ReferenceSystem>
      <gmd:referenceSystemIdentifier>
        <gmd:RS_Identifier>
          <gmd:codeSpace>
            <gco:CharacterString>ESRI</gco:CharacterString>
          </gmd:codeSpace>
          <gmd:code>
            <gco:CharacterString>PROJCS["WGS_1984_UTM_Zone_52N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",129.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]</gco:CharacterString>
          </gmd:code>
        </gmd:RS_Identifier>
      </gmd:referenceSystemIdentifier>
    </gmd:MD_ReferenceSystem>
  </gmd:referenceSystemInfo>
</gmd:MD_Metadata>
