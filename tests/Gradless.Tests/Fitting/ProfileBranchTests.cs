using System.Globalization;
using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>Profiles of y = a·shape(x, k), with data that hardly reach the plateau. A scan over k gives them exactly.</summary>
public class ProfileBranchTests
{
    /// <summary>Student's t for 3 degrees of freedom.</summary>
    private const double T3 = 3.182446;

    private static readonly double[] X = [1, 2, 3, 4, 5];

    [Fact]
    public void AProfileDoesNotJumpARidge()
    {
        FitResult fit = Fit(Saturation, [0.55, 1.02, 1.82, 2.09, 2.62], [5, 5]);
        AssertRelative([5.118, 5.747], fit.Intervals.Select(interval => interval.Lower), 0.01);
    }

    [Fact]
    public void AFarEndIsFoundToOnePerCent() =>
        AssertRelative([686.1], [Fit(Approach, [0.94, 1.78, 2.14, 2.47, 3.16], [5, 0.2]).Intervals[0].Upper], 0.01);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EveryEndOfTheAmplitudeAgreesWithAScan(bool saturates)
    {
        Func<double, double, double> shape = saturates ? Saturation : Approach;
        double[] truth = saturates ? [8, 10] : [5, 0.15];
        List<string> wrong = [];
        int judged = 0;
        int seeds = int.Parse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ_TRIALS") ?? "120", CultureInfo.InvariantCulture);
        for (int seed = 0; seed < seeds; seed++)
        {
            double[] y = Draw(X, x => truth[0] * shape(x, truth[1]), 0.1, seed);
            FitResult fit = Fit(shape, y, saturates ? [5, 5] : [5, 0.2]);
            if (!fit.Converged || fit.Point[1] <= 0 || fit.Point[0] > 100)
            {
                continue;
            }

            // Beyond 100 times its value, an end depends on the last digits of t.
            double far = 100 * fit.Point[0], highest = fit.Value * (1 + (T3 * T3 / 3));
            double[] expected = [End(0.1), Misfit(far) < highest ? far : End(far)];
            double[] found = [.. Ends(fit.Intervals[0]), .. Ends(fit["a"].Interval)];
            judged++;
            if (!found.Select((end, k) => Math.Abs(end / expected[k % 2] - 1)).All(error => error <= 0.01))
            {
                wrong.Add($"seed {seed}: {string.Join(", ", found)} for {string.Join(", ", expected)}");
            }

            double[] Ends(ConfidenceInterval interval) => [interval.Lower, Math.Min(interval.Upper, far)];

            double End(double beyond) => Math.Exp(Bisect(Math.Log(fit.Point[0]), Math.Log(beyond), a => Misfit(Math.Exp(a)) < highest));

            double Misfit(double a)
            {
                double best = Bisect(-12, 12, k => saturates == Slope(a, Math.Exp(k)) < 0);
                return X.Zip(y, (x, datum) => datum - (a * shape(x, Math.Exp(best)))).Sum(r => r * r);
            }

            // The residuals' pull towards a higher curve.
            double Slope(double a, double k) =>
                X.Zip(y, (x, datum) => (datum - (a * shape(x, k))) * Math.Abs(shape(x, k * 1.0001) - shape(x, k / 1.0001))).Sum();
        }

        Assert.True(wrong.Count == 0, $"{wrong.Count} of {judged}:\n{string.Join('\n', wrong)}");
        Assert.InRange(judged, 0.8 * seeds, seeds);
    }

    private static double Bisect(double inside, double outside, Func<double, bool> isInside)
    {
        for (int halvings = 0; halvings < 32; halvings++)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = isInside(middle) ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    private static double Saturation(double x, double k) => x / (k + x);

    private static double Approach(double x, double k) => 1 - Math.Exp(-k * x);

    private static FitResult Fit(Func<double, double, double> shape, double[] y, double[] start) =>
        Fitter.Curve((x, p) => p[0] * shape(x, p[1]), X, y, start, new() { Profile = true, Derived = [new("a", p => p[0])] });
}
