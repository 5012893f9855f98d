<?xml version="1.0"?>
<!-- Each way to write a prior in BEAST 1.10, on one parameter. -->
<beast version="1.10.4">
<parameter id="x" value="0.5" lower="0.3" upper="0.9"/>
<operators id="operators"><randomWalkOperator windowSize="0.2" weight="1"><parameter idref="x"/></randomWalkOperator></operators>
<mcmc id="mcmc" chainLength="60" fullEvaluation="0">
<joint id="joint"><prior id="prior">
<normalPrior mean="1.5" stdev="0.7" id="p0"><parameter idref="x"/></normalPrior>
<logNormalPrior mean="0.3" stdev="0.6" offset="0" meanInRealSpace="false" id="p1"><parameter idref="x"/></logNormalPrior>
<logNormalPrior mean="2.5" stdev="0.6" offset="0" meanInRealSpace="true" id="p2"><parameter idref="x"/></logNormalPrior>
<logNormalPrior mean="2.5" stdev="0.6" offset="0" id="p3"><parameter idref="x"/></logNormalPrior>
<logNormalPrior mu="0.4" sigma="0.9" offset="0" id="p4"><parameter idref="x"/></logNormalPrior>
<gammaPrior shape="2.5" scale="0.7" offset="0" id="p5"><parameter idref="x"/></gammaPrior>
<exponentialPrior mean="1.7" offset="0.2" id="p6"><parameter idref="x"/></exponentialPrior>
<invgammaPrior shape="2.5" scale="0.7" offset="0" id="p7"><parameter idref="x"/></invgammaPrior>
<laplacePrior mean="0.5" scale="1.3" id="p8"><parameter idref="x"/></laplacePrior>
<betaPrior shape="2" shapeB="3.5" offset="0" id="p9"><parameter idref="x"/></betaPrior>
<oneOnXPrior id="p10"><parameter idref="x"/></oneOnXPrior>
<uniformPrior lower="0.1" upper="4" id="p11"><parameter idref="x"/></uniformPrior>
<distributionLikelihood id="p12"><data><parameter idref="x"/></data><distribution><logNormalDistributionModel meanInRealSpace="true"><mean><parameter value="2.5"/></mean><stdev><parameter value="0.6"/></stdev></logNormalDistributionModel></distribution></distributionLikelihood>
<distributionLikelihood id="p14"><data><parameter idref="x"/></data><distribution><logNormalDistributionModel><mean><parameter value="2.5"/></mean><stdev><parameter value="0.6"/></stdev></logNormalDistributionModel></distribution></distributionLikelihood>
<distributionLikelihood id="p15"><data><parameter idref="x"/></data><distribution><logNormalDistributionModel meanInRealSpace="false"><mean><parameter value="0.3"/></mean><stdev><parameter value="0.6"/></stdev></logNormalDistributionModel></distribution></distributionLikelihood>
<distributionLikelihood id="p17"><data><parameter idref="x"/></data><distribution><gammaDistributionModel><mean><parameter value="1.5"/></mean><shape><parameter value="2.5"/></shape></gammaDistributionModel></distribution></distributionLikelihood>
<distributionLikelihood id="p18"><data><parameter idref="x"/></data><distribution><gammaDistributionModel><shape><parameter value="2.5"/></shape><rate><parameter value="1.5"/></rate></gammaDistributionModel></distribution></distributionLikelihood>
</prior></joint>
<operators idref="operators"/>
<log logEvery="20" fileName="priors-1.log"><joint idref="joint"/><parameter idref="x"/>
<likelihood idref="p0"/><likelihood idref="p1"/><likelihood idref="p2"/><likelihood idref="p3"/><likelihood idref="p4"/><likelihood idref="p5"/><likelihood idref="p6"/><likelihood idref="p7"/><likelihood idref="p8"/><likelihood idref="p9"/><likelihood idref="p10"/><likelihood idref="p11"/><likelihood idref="p12"/><likelihood idref="p14"/><likelihood idref="p15"/><likelihood idref="p17"/><likelihood idref="p18"/>
</log>
</mcmc>
</beast>
