using Gradless.Problems;
using Gradless.Tests.Evaluation.Journals;

namespace Gradless.Tests.Minimization.Runs;

/// <summary>Seeded fits that mix every option with functions that are awkward, and limits that may leave no room.</summary>
public class MixedOptionsTests : JournalFixture
{
    private static readonly Func<double, double>[] Shapes =
        [x => x, x => x * x, Math.Exp, Math.Sin, Math.Abs, Math.Sqrt, Math.Tanh, x => 1 / x, Math.Floor, _ => 1];

    [Fact]
    public void NoneFaultsAndEachIsReplayedToTheSameAnswer() => Assert.All(Enumerable.Range(0, 300), seed =>
    {
        File.Delete(FilePath);
        FitResult first = Fit(seed, out int calls), again = Fit(seed, out int repeated);

        Assert.True(first.Exception is null, $"{first.Exception}");
        Assert.Equal((first.Evaluations, 0), (calls, repeated));
        Assert.Equal($"{first}", $"{again}");
        Assert.Equal(first.Point.AsEnumerable(), again.Point);
    });

    private static FitOptions Options(Random random, double[] start)
    {
        bool global = random.Next(4) == 0, errors = random.Next(5) > 0;
        var loss = (Loss)Math.Max(0, random.Next(-3, 4));
        double[] room = [.. start.Select(_ => random.Next(5) == 0 ? 0 : global || random.Next(2) == 0 ? 3 : double.PositiveInfinity)];
        return new FitOptions
        {
            Global = global,
            Loss = loss,
            Errors = errors,
            Profile = errors && loss <= Loss.Huber && random.Next(3) == 0,
            Lower = [.. start.Zip(room, (x, side) => random.Next(4) == 0 ? x : x - side)],
            Upper = [.. start.Zip(room, (x, side) => x + side)],
            Sigma = random.Next(3) == 0 ? [0.1] : null,
            Limits = [.. Enumerable.Range(0, random.Next(2) * random.Next(3)).Select(_ => Drawn(random.NextSigned()))],
            VariableConstraints = random.Next(5) == 0 ? [new(x => x[0] * x[^1], Limit.AtMost(random.NextSigned()))] : null,
            BatchSize = 1 + (random.Next(2) * random.Next(8)),
            MaxEvaluations = (int)random.NextDecades(0, 2.6),
        };

        Limit Drawn(double value) => random.Next(3) == 0 ? Limit.EqualTo(value) : Limit.AtMost(value);
    }

    private FitResult Fit(int seed, out int calls)
    {
        Random random = Draws.For(seed);
        double[] start = random.NextPoint(random.Next(1, 4));
        FitOptions options = Options(random, start);
        int count = random.Next(1, 9), made = 0;
        Func<double[], double>[] outputs = [.. Enumerable.Range(0, count + options.Limits.Count).Select(_ => Output())];
        using var journal = Journal.Open(FilePath, Problem);
        FitResult fit = Fitter.Fit(Values, count, start, options with { Journal = journal });
        calls = made;
        return fit;

        double[] Values(double[] x)
        {
            made++;
            return [.. outputs.Select(output => output(x))];
        }

        Func<double[], double> Output()
        {
            (Func<double, double> shape, double[] weights, double datum) =
                (Shapes[random.Next(Shapes.Length)], random.NextPoint(start.Length), random.NextSigned());
            return x => shape(0.5 + Vectors.Dot(weights, x)) - datum;
        }
    }
}
