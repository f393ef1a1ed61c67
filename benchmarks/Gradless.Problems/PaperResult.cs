using System.Globalization;

namespace Gradless.Problems;

/// <summary>A row of the paper's tables: one problem, minimised with one basis.</summary>
public sealed record PaperResult(
    Problem Problem, Basis Basis, int Evaluations, double Value, double GradientNorm, double Radius, int Iterations, int QuasiMinimalFrames)
{
    public const int Budget = 1300;

    public static IReadOnlyList<PaperResult> All { get; } = [.. DataFiles.Table("paper-results.tsv").Select(Parse)];

    /// <summary>Whether the paper's run ended by itself.</summary>
    public bool Finished => Evaluations < Budget;

    public MinimizeResult Rerun() =>
        Minimizer.Minimize(Problem.Function, Problem.Start, new MinimizeOptions
        {
            Method = Method.FrameConjugateGradient,
            Basis = Basis,
            MaxEvaluations = Budget,
        });

    /// <summary>The paper prints five digits, and stops on the gradient, so values near zero agree only roughly.</summary>
    public bool IsReachedBy(MinimizeResult rerun) => rerun.Value <= (1.001 * Value) + 1e-6;

    private static PaperResult Parse(string[] cells)
    {
        double[] numbers = [.. cells[2..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        Basis basis = cells[1] switch
        {
            "CB" => Basis.Coordinate,
            "RB" => Basis.Regular,
            "CMPB" => Basis.CoordinateMinimal,
            _ => Basis.RegularMinimal,
        };
        Problem problem = ProblemSets.Paper.Single(known => known.Name == cells[0]);
        return new PaperResult(problem, basis, (int)numbers[0], numbers[1], numbers[2], numbers[3], (int)numbers[4], (int)numbers[5]);
    }
}
