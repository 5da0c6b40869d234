<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented page of a repository's OAI-PMH endpoint. -->
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/">
<responseDate>2024-02-01T00:00:00Z</responseDate>
<ListRecords>
<record>
  <header><identifier>oai:uni.example:1</identifier><datestamp>2024-01-01</datestamp></header>
  <metadata><oai_dc:dc>
    <dc:title>Thermal stress and coral bleaching on fringing reefs</dc:title>
    <dc:creator>Zhang, Wei</dc:creator>
    <dc:creator id="https://orcid.org/0000-0002-1825-0097">Thornquist, Marisol</dc:creator>
    <dc:creator>Quillfeather, Tobias</dc:creator>
    <dc:source>Journal of Reef Ecology</dc:source>
    <dc:date>2016</dc:date>
    <dc:identifier>doi:10.5555/reef.1</dc:identifier>
  </oai_dc:dc></metadata>
</record>
<record>
  <header><identifier>oai:uni.example:2</identifier><datestamp>2024-01-02</datestamp></header>
  <metadata><oai_dc:dc>
    <dc:title>Symbiont shuffling in corals after repeated bleaching</dc:title>
    <dc:creator>Thornquist, M.</dc:creator>
    <dc:creator>Zhang, W.</dc:creator>
    <dc:creator>Quillfeather, Tobias</dc:creator>
    <dc:source>Journal of Reef Ecology</dc:source>
    <dc:date>2018</dc:date>
  </oai_dc:dc></metadata>
</record>
<record>
  <header><identifier>oai:uni.example:3</identifier><datestamp>2024-01-03</datestamp></header>
  <metadata><oai_dc:dc>
    <dc:title>Recovery of fringing reefs after coral bleaching</dc:title>
    <dc:creator>Zhang, Wei</dc:creator>
    <dc:creator>Quillfeather, Tobias</dc:creator>
    <dc:source>Journal of Reef Ecology</dc:source>
    <dc:date>2021</dc:date>
  </oai_dc:dc></metadata>
</record>
<record>
  <header><identifier>oai:uni.example:4</identifier><datestamp>2024-01-04</datestamp></header>
  <metadata><oai_dc:dc>
    <dc:title>Register allocation for just-in-time compilers</dc:title>
    <dc:creator>Zhang, Wei</dc:creator>
    <dc:creator>Pellworth, Edwin</dc:creator>
    <dc:creator>Harrowgate, Judith</dc:creator>
    <dc:source>Symposium on Compiler Engineering</dc:source>
    <dc:date>2017</dc:date>
  </oai_dc:dc></metadata>
</record>
<record>
  <header><identifier>oai:uni.example:5</identifier><datestamp>2024-01-05</datestamp></header>
  <metadata><oai_dc:dc>
    <dc:title>Speculative inlining in just-in-time compilers</dc:title>
    <dc:creator>Harrowgate, Judith</dc:creator>
    <dc:creator>Zhang, Wei</dc:creator>
    <dc:creator>Pellworth, Edwin</dc:creator>
    <dc:source>Symposium on Compiler Engineering</dc:source>
    <dc:date>2019</dc:date>
  </oai_dc:dc></metadata>
</record>
</ListRecords>
</OAI-PMH>
