<?xml version="1.0" encoding="UTF-8"?>
<beast version="2.7" namespace="beast.base.evolution:beast.base.evolution.alignment:beast.base.evolution.branchratemodel:beast.base.evolution.likelihood:beast.base.evolution.operator:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.inference:beast.base.inference.distribution:beast.base.inference.operator:beast.base.inference.parameter">
  <map name="prior">beast.base.inference.distribution.Prior</map>
  <map name="LogNormal">beast.base.inference.distribution.LogNormalDistributionModel</map>
  <map name="Uniform">beast.base.inference.distribution.Uniform</map>
  <data id="whole" spec="Alignment">
    <sequence taxon="north" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A"/>
    <sequence taxon="south" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y"/>
    <sequence taxon="east" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A"/>
    <sequence taxon="west" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y"/>
    <sequence taxon="hill" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-A"/>
    <sequence taxon="lake" value="GCCTTTGTGTGTACCGACTTGGAAAAGACACTTATACGTAGACTGTATGTGGCAGCCAGCGCACCCCGTTTATGTTCGTATCGAGGATGACTAGATGAGAAAATGACACTTATTAGAACGTGCGTCATAAGTCGAAAAAGCAGCTTGGATTCTGCAGCTTGCTAGAGAGTGCTGAAGTGTAATTGGTCCTAAACCGCATCGGCTTCCGGATATACAGTCCGATATACCGGTTCTCGAR-Y"/>
  </data>
  <data id="gene" spec="FilteredAlignment" data="@whole" filter="1-90,93::3,200-" constantSiteWeights="30 20 10 40"/>
  <run id="mcmc" spec="MCMC" chainLength="$(steps=3000000)">
    <state>
      <tree id="Tree.t:gene" spec="Tree" name="stateNode">
        <trait spec="TraitSet" traitname="date" dateFormat="yyyy-M-dd">
          north=2010-07-02, south=2009-04-01, east=2004-01-01, west=2001-10-01, hill=1998-06-15, lake=2008-02-29
          <taxa id="all" spec="TaxonSet" alignment="@gene"/>
        </trait>
        <taxonset idref="all"/>
      </tree>
      <plate var="n" range="1:2"><parameter id="kappa$(n)" lower="0" name="stateNode">$(n).5</parameter></plate>
      <parameter id="clockRate" name="stateNode" upper="0.01">0.001</parameter>
      <parameter id="sizes" name="stateNode" dimension="2" lower="0" upper="60">20</parameter>
      <stateNode id="groups" spec="IntegerParameter" dimension="2">1</stateNode>
    </state>
    <init spec="RandomTree" initial="@Tree.t:gene" taxa="@gene"><populationModel spec="ConstantPopulation" popSize="10"/></init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="CompoundDistribution">
        <distribution spec="BayesianSkyline" groupSizes="@groups" popSizes="@sizes"><treeIntervals spec="TreeIntervals" tree="@Tree.t:gene"/></distribution>
        <distribution spec="MarkovChainDistribution" jeffreys="true" parameter="@sizes"/>
        <plate var="n" range="1,2"><prior name="distribution" x="@kappa$(n)"><LogNormal name="distr" M="3" S="0.5" meanInRealSpace="true"/></prior></plate>
        <prior name="distribution" x="@clockRate"><distr spec="Gamma" alpha="2" beta="2000" mode="ShapeRate"/></prior>
        <distribution id="root" spec="MRCAPrior" tree="@Tree.t:gene" taxonset="@all"><distr spec="Normal" mean="1975" sigma="8"/></distribution>
        <distribution id="tip" spec="MRCAPrior" tree="@Tree.t:gene" tipsonly="true">
          <taxonset id="old" spec="TaxonSet"><taxon id="hill" spec="Taxon"/></taxonset>
          <Uniform name="distr" lower="1995" upper="1999"/>
        </distribution>
      </distribution>
      <distribution id="likelihood" spec="CompoundDistribution">
        <distribution spec="TreeLikelihood" data="@gene" tree="@Tree.t:gene" useAmbiguities="true">
          <siteModel spec="SiteModel" gammaCategoryCount="3" shape="0.8" mutationRate="2">
            <substModel spec="TN93" kappa1="@kappa1" kappa2="@kappa2"><frequencies spec="Frequencies" frequencies="0.3 0.2 0.1 0.4"/></substModel>
          </siteModel>
          <branchRateModel spec="StrictClockModel" clock.rate="@clockRate"/>
        </distribution>
      </distribution>
    </distribution>
    <plate var="p" range="kappa1,kappa2,clockRate,sizes"><operator spec="ScaleOperator" parameter="@$(p)" weight="3"/></plate>
    <operator spec="DeltaExchangeOperator" integer="true" intparameter="@groups" weight="3"/>
    <operator spec="ScaleOperator" tree="@Tree.t:gene" rootOnly="true" weight="3"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@Tree.t:gene" weight="15"/>
    <operator spec="Exchange" tree="@Tree.t:gene" weight="5"/>
    <operator spec="WilsonBalding" tree="@Tree.t:gene" weight="3"/>
    <operator spec="TipDatesRandomWalker" tree="@Tree.t:gene" taxonset="@old" windowSize="2" weight="1"/>
    <logger fileName="study-2.log" logEvery="500">
      <log idref="posterior"/><log idref="likelihood"/><log spec="TreeStatLogger" tree="@Tree.t:gene"/>
      <log idref="tip"/><log idref="clockRate"/><log idref="kappa1"/><log idref="sizes"/>
    </logger>
    <logger fileName="study-2.trees" logEvery="3000000" mode="tree"><log idref="Tree.t:gene"/></logger>
  </run>
</beast>
