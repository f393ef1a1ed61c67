namespace Gradless.Problems;

/// <summary>Stands between a solver and a problem with several objectives, and scores the strictly feasible evaluations.</summary>
public sealed class FrontScorer(FrontProblem front)
{
    private readonly List<(int Number, double[] Objectives)> feasible = [];

    public int Evaluations { get; private set; }

    /// <summary>The share of the true front's hypervolume after each of <see cref="FrontProblem.Budgets"/>.</summary>
    public double[] Scores() =>
        [.. front.Budgets.Select(budget => front.Share(feasible.Where(each => each.Number <= budget).Select(each => each.Objectives)))];

    /// <summary>The function to give to the solver. It writes the objectives, and then inequalities that must be at most 0.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        VectorProblem problem = front.Problem;
        problem.Function(x, values);
        Evaluations++;
        if (problem.Violation(values) == 0 && !x.ToArray().Where((value, i) => value != problem.Clamp(i, value)).Any())
        {
            feasible.Add((Evaluations, values[..problem.Terms].ToArray()));
        }
    }
}
