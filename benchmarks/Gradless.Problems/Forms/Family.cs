namespace Gradless.Problems;

/// <summary>Seeded problems of one kind, each with a known answer. They are kept small, so that very many can be run.</summary>
/// <param name="Name">The name in tables and on the command line.</param>
/// <param name="Draw">Gives the problem for a seed.</param>
public sealed record Family(string Name, Func<int, Question> Draw)
{
    private const int MostVariables = 5, MostOutputs = 30;

    private static readonly string[] Functions =
    [
        "quadratic", "hyperbola", "quartic", "exponential", "boxed-quadratic", "plane-penalty", "half-space-penalty", "ball-penalty",
        "ring-penalty", "growth-sum", "decay-sum", "power-sum",
    ];

    private static readonly string[] Designs =
        ["linear", "degenerate", "curved", "equalities", "slack", "geometric", "failing", "worst-case"];

    public static IReadOnlyList<Family> All { get; } =
    [
        .. Functions.Select((name, kind) => Small(name, index => From(KnownMinimum.Case((index * Functions.Length) + kind)))),
        .. Enumerable.Range(0, Functions.Length).Where(kind => KnownMinimum.Case(kind).Residuals is not null).Select(kind => Small(
            $"{Functions[kind]}-residuals", index => FromResiduals(KnownMinimum.Case((index * Functions.Length) + kind)))),
        .. Designs.Select((name, kind) => Small(
            name,
            index => From(SeededDesigns.Case((index * Designs.Length) + kind), name == "geometric" ? Shape.OneMinimum : Shape.Convex))),
        Small("sizing", index => From(SeededDesigns.SizingCase(index), Shape.OneMinimum)),
        Small("calibration", index => FromFit(SeededFits.Case(index), Shape.SeveralMinima)),
        Small("far-start-fit", index => FromFit(SeededFits.FarCase(index), Shape.OneMinimum)),
        .. HardVerdicts.Kinds.Select(kind => new Family(kind.Name, seed => kind.Draw(Draws.For(seed)))),
    ];

    /// <summary>The problem for a seed in some form, or null if the form does not apply to it.</summary>
    public Question? Pose(Form form, int seed) => form.Restate(Draw(seed), Draws.For(~seed));

    /// <summary>Draws from a numbered set until a problem is small enough.</summary>
    private static Family Small(string name, Func<int, Question> numbered) => new(name, seed =>
    {
        Random random = Draws.For(seed);
        Question question;
        do
        {
            question = numbered(random.Next(100_000_000));
        }
        while (question.Problem.Dimension > MostVariables || question.Problem.Outputs > MostOutputs);

        return question;
    });

    private static Question From(VectorProblem problem, Shape shape) => new(problem, shape, problem.Name);

    /// <summary>A fit is solved within 1e-5 of its least misfit, which is a small share of a standard error from the minimum.</summary>
    private static Question FromFit(VectorProblem fit, Shape shape) => From(fit with { ValueScale = 10 * fit.Best }, shape);

    private static Question From(KnownMinimum known)
    {
        Problem plain = known.Problem;
        var problem = new VectorProblem(plain.Name, (x, values) => values[0] = plain.Function(x), plain.Start, 1, Combination.Largest)
        {
            Lower = plain.Lower,
            Upper = plain.Upper,
            Solution = known.Solution,
            Sizes = [.. known.Solution.Select(Math.Abs)],
            Best = plain.Function(known.Solution),
            ValueScale = known.Unit,
        };
        return new(problem, known.IsConvex ? Shape.Convex : Shape.OneMinimum, known.Detail);
    }

    /// <summary>The same sum of squares as a fit. A one-sided penalty's residual has a kink, so it need not be solved.</summary>
    private static Question FromResiduals(KnownMinimum known)
    {
        (Question sum, Func<double[], double[]> residuals) = (From(known), known.Residuals!);
        VectorProblem fit = sum.Problem with
        {
            Function = (x, values) => residuals(x.ToArray()).CopyTo(values),
            Terms = residuals(known.Solution).Length,
            Combination = Combination.Squares,
        };
        Shape shape = fit.Name is "half-space-penalty" or "ball-penalty" ? Shape.OneMinimum : sum.Shape;
        return new(fit with { Best = fit.Objective(fit.Values(known.Solution)) }, shape, sum.Detail);
    }
}
