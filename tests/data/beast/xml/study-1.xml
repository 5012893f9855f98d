<?xml version="1.0" standalone="yes"?>
<beast version="1.10.4">
  <taxa id="taxa">
    <taxon id="north"><date value="2010.5" direction="forwards" units="years"/></taxon>
    <taxon id="south"><date value="2009.25" direction="forwards" units="years"/></taxon>
    <taxon id="east"><date value="2004.0" direction="forwards" units="years"/></taxon>
    <taxon id="west"><date value="2001.75" direction="forwards" units="years"/></taxon>
    <taxon id="hill"><date value="1998.0" direction="forwards" units="years" uncertainty="1.0"/></taxon>
    <taxon id="lake"><date value="2008.0" direction="forwards" units="years"/></taxon>
  </taxa>
  <taxa id="pair"><taxon idref="north"/><taxon idref="south"/></taxa>
  <alignment id="alignment" dataType="nucleotide">
    <sequence><taxon idref="north"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A
    </sequence>
    <sequence><taxon idref="south"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y
    </sequence>
    <sequence><taxon idref="east"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A
    </sequence>
    <sequence><taxon idref="west"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y
    </sequence>
    <sequence><taxon idref="hill"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A
    </sequence>
    <sequence><taxon idref="lake"/>
      GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y
    </sequence>
  </alignment>
  <mergePatterns id="CP1+2.patterns">
    <patterns from="1" every="3" strip="false"><alignment idref="alignment"/></patterns>
    <patterns from="2" every="3" strip="false"><alignment idref="alignment"/></patterns>
  </mergePatterns>
  <patterns id="CP3.patterns" from="3" every="3" strip="false"><alignment idref="alignment"/></patterns>
  <constantSize id="initial" units="years"><populationSize><parameter value="20"/></populationSize></constantSize>
  <coalescentSimulator id="start">
    <coalescentSimulator><taxa idref="pair"/><constantSize idref="initial"/></coalescentSimulator>
    <taxa idref="taxa"/><constantSize idref="initial"/>
  </coalescentSimulator>
  <treeModel id="treeModel">
    <coalescentTree idref="start"/>
    <rootHeight><parameter id="treeModel.rootHeight"/></rootHeight>
    <nodeHeights internalNodes="true"><parameter id="heights"/></nodeHeights>
    <leafHeight taxon="hill"><parameter id="age(hill)"/></leafHeight>
  </treeModel>
  <tmrcaStatistic id="tmrca(pair)"><mrca><taxa idref="pair"/></mrca><treeModel idref="treeModel"/></tmrcaStatistic>
  <monophylyStatistic id="monophyly(pair)"><mrca><taxa idref="pair"/></mrca><treeModel idref="treeModel"/></monophylyStatistic>
  <variableDemographic id="demographic" type="linear" useMidpoints="true">
    <populationSizes><parameter id="demographic.popSize" value="10" lower="0"/></populationSizes>
    <indicators><parameter id="demographic.indicators" value="0"/></indicators>
    <trees><ptree ploidy="0.5"><treeModel idref="treeModel"/></ptree></trees>
  </variableDemographic>
  <coalescentLikelihood id="coalescent"><model><variableDemographic idref="demographic"/></model></coalescentLikelihood>
  <sumStatistic id="changes" elementwise="true"><parameter idref="demographic.indicators"/></sumStatistic>
  <exponentialDistributionModel id="sizes" offset="1"><mean><parameter id="demographic.populationMean" value="30" lower="0"/></mean></exponentialDistributionModel>
  <strictClockBranchRates id="branchRates"><rate><parameter id="clock.rate" value="0.002" lower="0"/></rate></strictClockBranchRates>
  <HKYModel id="hky">
    <frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter value="0.1 0.2 0.3 0.4"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="kappa" value="3" lower="0"/></kappa>
  </HKYModel>
  <gtrModel id="gtr">
    <frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="frequencies" value="0.25 0.25 0.25 0.25"/></frequencies></frequencyModel></frequencies>
    <rates><parameter id="gtr.rates" value="0.5 2 0.7 0.3 1.9 0.6" lower="0"/></rates>
  </gtrModel>
  <siteModel id="CP1+2.siteModel">
    <substitutionModel><HKYModel idref="hky"/></substitutionModel>
    <relativeRate weight="1.5"><parameter id="CP1+2.nu" value="0.6666666666666666" lower="0" upper="1"/></relativeRate>
    <gammaShape gammaCategories="4"><parameter id="alpha" value="0.5" lower="0"/></gammaShape>
    <proportionInvariant><parameter value="0.2"/></proportionInvariant>
  </siteModel>
  <siteModel id="CP3.siteModel">
    <substitutionModel><gtrModel idref="gtr"/></substitutionModel>
    <relativeRate weight="3.0"><parameter id="CP3.nu" value="0.3333333333333333" lower="0" upper="1"/></relativeRate>
  </siteModel>
  <compoundParameter id="allNus"><parameter idref="CP1+2.nu"/><parameter idref="CP3.nu"/></compoundParameter>
  <treeDataLikelihood id="treeLikelihood" useAmbiguities="false">
    <partition><patterns idref="CP1+2.patterns"/><siteModel idref="CP1+2.siteModel"/></partition>
    <partition><patterns idref="CP3.patterns"/><siteModel idref="CP3.siteModel"/></partition>
    <treeModel idref="treeModel"/><strictClockBranchRates idref="branchRates"/>
  </treeDataLikelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="3"><parameter idref="clock.rate"/></scaleOperator>
    <deltaExchange delta="0.1" weight="2"><parameter idref="gtr.rates"/></deltaExchange>
    <deltaExchange delta="0.01" weight="1"><parameter idref="frequencies"/></deltaExchange>
    <deltaExchange delta="0.1" weight="2"><parameter idref="allNus"/></deltaExchange>
    <narrowExchange weight="5"><treeModel idref="treeModel"/></narrowExchange>
    <wilsonBalding weight="3"><treeModel idref="treeModel"/></wilsonBalding>
    <scaleOperator scaleFactor="0.75" weight="3"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="15"><parameter idref="heights"/></uniformOperator>
    <uniformOperator weight="1"><parameter idref="age(hill)"/></uniformOperator>
    <scaleOperator scaleFactor="0.5" weight="3"><parameter idref="demographic.populationMean"/></scaleOperator>
    <randomWalkOperator windowSize="20" boundaryCondition="reflecting" weight="25"><parameter idref="demographic.popSize"/></randomWalkOperator>
    <bitFlipOperator weight="10"><parameter idref="demographic.indicators"/></bitFlipOperator>
  </operators>
  <mcmc id="mcmc" chainLength="3000000">
    <joint id="joint">
      <prior id="prior">
        <booleanLikelihood><monophylyStatistic idref="monophyly(pair)"/></booleanLikelihood>
        <normalPrior mean="8" stdev="3"><statistic idref="tmrca(pair)"/></normalPrior>
        <logNormalPrior mu="1.0" sigma="1.25" offset="0"><parameter idref="kappa"/></logNormalPrior>
        <exponentialPrior mean="0.5" offset="0"><parameter idref="alpha"/></exponentialPrior>
        <dirichletPrior alpha="1.0" sumsTo="6.0"><parameter idref="gtr.rates"/></dirichletPrior>
        <dirichletPrior alpha="1.0" sumsTo="1.0"><parameter idref="frequencies"/></dirichletPrior>
        <dirichletPrior alpha="1.0" sumsTo="1.0"><parameter idref="allNus"/></dirichletPrior>
        <ctmcScalePrior><ctmcScale><parameter idref="clock.rate"/></ctmcScale><treeModel idref="treeModel"/></ctmcScalePrior>
        <poissonPrior mean="1.2" offset="0"><statistic idref="changes"/></poissonPrior>
        <logNormalPrior mean="30" stdev="15" offset="0"><parameter idref="demographic.populationMean"/></logNormalPrior>
        <coalescentLikelihood idref="coalescent"/>
        <mixedDistributionLikelihood>
          <distribution0><exponentialDistributionModel idref="sizes"/></distribution0>
          <distribution1><exponentialDistributionModel idref="sizes"/></distribution1>
          <data><parameter idref="demographic.popSize"/></data>
          <indicators><parameter idref="demographic.indicators"/></indicators>
        </mixedDistributionLikelihood>
        <strictClockBranchRates idref="branchRates"/>
      </prior>
      <likelihood id="likelihood"><treeDataLikelihood idref="treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="500" fileName="study-1.log">
      <joint idref="joint"/><likelihood idref="likelihood"/><parameter idref="treeModel.rootHeight"/>
      <statistic idref="tmrca(pair)"/><parameter idref="age(hill)"/><statistic idref="changes"/>
      <parameter idref="demographic.populationMean"/><parameter idref="clock.rate"/><parameter idref="kappa"/>
      <parameter idref="allNus"/>
    </log>
    <logTree logEvery="3000000" nexusFormat="true" fileName="study-1.trees"><treeModel idref="treeModel"/></logTree>
  </mcmc>
</beast>
