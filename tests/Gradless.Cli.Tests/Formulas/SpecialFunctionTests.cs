using Gradless.Cli.Formulas;

namespace Gradless.Cli.Tests.Formulas;

public sealed class SpecialFunctionTests
{
    /// <summary>The values are mpmath's, worked out to 60 digits or more.</summary>
    [Theory]
    [InlineData("erf(1e-300)", 1.1283791670955126e-300)]
    [InlineData("erf(0.3)", 0.3286267594591274)]
    [InlineData("erf(-0.4999)", -0.5204119951613866)]
    [InlineData("erf(0.5)", 0.5204998778130465)]
    [InlineData("erf(2.2)", 0.9981371537020182)]
    [InlineData("erf(-7)", -1.0)]
    [InlineData("erfc(-3)", 1.9999779095030015)]
    [InlineData("erfc(0.2)", 0.7772974107895215)]
    [InlineData("erfc(0.5)", 0.4795001221869535)]
    [InlineData("erfc(1.7)", 0.01620954140922544)]
    [InlineData("erfc(6.2)", 1.816675617238127e-18)]
    [InlineData("erfc(6.3)", 5.124221687395715e-19)]
    [InlineData("erfc(26.1)", 3.081217493314593e-298)]
    [InlineData("gamma(1e-200)", 1e+200)]
    [InlineData("gamma(0.5)", 1.772453850905516)]
    [InlineData("gamma(1.3)", 0.8974706963062772)]
    [InlineData("gamma(7.25)", 1155.3810139199898)]
    [InlineData("gamma(170.6)", 9.295995953500918e+305)]
    [InlineData("gamma(-0.3)", -4.326851108825193)]
    [InlineData("gamma(-2.5)", -0.9453087204829419)]
    [InlineData("gamma(-100.01)", -1.023401128714382e-156)]
    [InlineData("lgamma(1e-200)", 460.51701859880916)]
    [InlineData("lgamma(0.7)", 0.26086724653166654)]
    [InlineData("lgamma(1.000001)", -5.772148423874147e-07)]
    [InlineData("lgamma(1.9999999)", -4.2278430309861296e-08)]
    [InlineData("lgamma(2.6)", 0.35741186354897986)]
    [InlineData("lgamma(14.9)", 24.924132002217277)]
    [InlineData("lgamma(15)", 25.19122118273868)]
    [InlineData("lgamma(1e+300)", 6.897755278982137e+302)]
    [InlineData("lgamma(-0.2)", 1.7614975908339379)]
    [InlineData("lgamma(-7.5)", -8.404537371451598)]
    [InlineData("voigt(0, 1, 1)", 0.2087092805203677)]
    [InlineData("voigt(1.3, 0.7, 0.2)", 0.12670963643924643)]
    [InlineData("voigt(-3, 1, 0)", 0.0044318484119380075)]
    [InlineData("voigt(0.70710678, 1, 0.001)", 0.3105134306988264)]
    [InlineData("voigt(2, 0.1, 3)", 0.07346901392781593)]
    [InlineData("voigt(10000.0, 1, 1)", 3.183098925499886e-09)]
    [InlineData("voigt(2, 0, 1)", 0.06366197723675814)]
    [InlineData("voigt(3e-09, 1e-09, 2e-09)", 55348110.43641509)]
    public void ValuesAreRightToNearRounding(string text, double value) => Assert.Equal(1, Evaluate(text) / value, 2e-15);

    /// <summary>Five sigmas out, one unit of rounding in x is 25 in the value.</summary>
    [Fact]
    public void AGaussianTailIsAsAccurateAsItsArgument() =>
        Assert.Equal(1, Evaluate("voigt(5, 1, 1e-9)") / 1.4867342298139005e-06, 25 * 2.2e-16);

    [Theory]
    [InlineData("gamma(1) + gamma(2) + gamma(11)", 3628802)]
    [InlineData("lgamma(1) + lgamma(2) + erf(0) + erfc(30) + voigt(1, 0, 0)", 0)]
    [InlineData("erf(1/0) + erfc(-1/0)", 3)]
    [InlineData("gamma(172)", double.PositiveInfinity)]
    [InlineData("lgamma(-3)", double.PositiveInfinity)]
    [InlineData("gamma(-3)", double.NaN)]
    [InlineData("voigt(1, -1, 1)", double.NaN)]
    [InlineData("voigt(0/0, 1, 1)", double.NaN)]
    [InlineData("erf(0/0)", double.NaN)]
    [InlineData("gamma(0/0)", double.NaN)]
    [InlineData("lgamma(0/0)", double.NaN)]
    public void EdgesAreExact(string text, double value) => Assert.Equal(value, Evaluate(text));

    private static double Evaluate(string text) => Formula.Parse(text, new([])).Constant!.Value;
}
