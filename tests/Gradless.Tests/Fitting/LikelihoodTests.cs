using Gradless.Problems;
using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

public class LikelihoodTests
{
    private static readonly double[] Data = Draw(new double[50], _ => 3e-6, 2e-7);
    private static readonly double Mean = Data.Average();
    private static readonly double Deviation = Math.Sqrt(Data.Average(y => Math.Pow(y - Mean, 2)));

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ANormalSampleHasTheTextbookErrors(int sign)
    {
        FitResult fit = Fitter.Likelihood(p => sign * Normal(p[0], p[1]), [1e-6, 1e-6], new() { Maximize = sign < 0 });
        AssertRelative([Mean, Deviation, Deviation / Math.Sqrt(50), Deviation / 10], [.. fit.Point, .. fit.StandardErrors], 1e-4);
        Assert.Equal(1.959964, (fit.Intervals[0].Upper - fit.Point[0]) / fit.StandardErrors[0], 1e-6);
        Assert.Null(fit.DegreesOfFreedom);
        Assert.Empty(fit.Residuals);
    }

    [Theory]
    [InlineData(17, 1e-4)]
    [InlineData(6, 2e-2)]
    public void StronglyCorrelatedParametersGetTheirErrors(int digits, double tolerance)
    {
        double[] years = [.. Times.Select(t => 2015 + t)], y = Draw(years, year => 0.3 * (year - 2000), 0.2);
        (double[] values, double[] errors) = Regress(years, y, year => [1, year], 0.2);
        FitResult fit = Fitter.Likelihood(
            p => Spoil.Digits(years.Zip(y, (year, datum) => Math.Pow((datum - p[0] - (p[1] * year)) / 0.2, 2) / 2).Sum(), digits), values);
        AssertRelative(errors, fit.StandardErrors, tolerance);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RedundantParametersAreNamed(bool isProduct)
    {
        FitResult fit = Fitter.Likelihood(p => Normal(isProduct ? p[0] * p[1] : p[0] + p[1], p[2]), [1e-3, 2e-3, 1e-6]);
        AssertRelative([double.NaN, double.NaN, Deviation / 10], fit.StandardErrors, 1e-3);
        Assert.Contains("point[0] and point[1]", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void AParameterOnItsBoundIsHeldThere()
    {
        FitResult fit = Fitter.Likelihood(p => Normal(p[0], p[1]), [1e-6, 1e-6], new() { Lower = [0, 5e-7] });
        AssertRelative([5e-7 / Math.Sqrt(50), double.NaN], fit.StandardErrors, 1e-4);
        Assert.Equal([ParameterStatus.Free, ParameterStatus.OnBound], fit.ParameterStatuses);
    }

    [Fact]
    public void AKinkGivesNoErrors()
    {
        FitResult fit = Fitter.Likelihood(p => Data[1..].Sum(y => Math.Abs(y - p[0])) / 2e-7, [1e-6]);
        Assert.Equal([double.NaN], fit.StandardErrors);
        Assert.NotEmpty(fit.Warnings);
    }

    [Fact]
    public void NoBudgetGivesAWrongError()
    {
        FitResult whole = Fitter.Likelihood(p => Normal(p[0], p[1]), [1e-6, 1e-6]);
        for (int budget = 1; budget <= whole.Evaluations; budget++)
        {
            FitResult fit = Fitter.Likelihood(p => Normal(p[0], p[1]), [1e-6, 1e-6], new() { MaxEvaluations = budget });
            AssertRelative(fit.Warnings.IsEmpty ? whole.StandardErrors : [double.NaN, double.NaN], fit.StandardErrors, 0.1);
        }
    }

    private static double Normal(double mean, double deviation) =>
        Data.Sum(y => Math.Log(deviation) + (Math.Pow((y - mean) / deviation, 2) / 2));
}
