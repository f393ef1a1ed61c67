namespace Gradless;

/// <summary>
/// The centre of a descent and all that is known around it, as the parts of a method see it. None of them can change it:
/// that takes the <see cref="OwnedLocalModel"/>, which only the loop holds.
/// </summary>
internal abstract class LocalModel
{
    /// <summary>Up to this many variables, the models are fitted after every evaluation.</summary>
    private const int MostWithoutFrames = 100;

    /// <summary>Beyond that, n²/this many points share the n³ work of a fit and a step, at the price of some more evaluations.</summary>
    private const int SquaredVariablesPerPoint = 3000;

    private protected LocalModel(DescentProblem problem, double[] sizes)
    {
        Problem = problem;
        Domain = new Domain(problem, sizes);
        Samples = new SampleSet(problem, Domain);
        Centre = Samples.All[0];
        Surrogate = new Surrogate(problem, Domain, Centre);
        Merit = new Merit(problem.Roles.Loss, problem.Roles.Terms, [.. problem.Roles.Limits, .. problem.VariableConstraints?.Limits ?? []]);
        LastStep = new ModelStep(new double[problem.Dimension], Centre.Values, new double[Merit.Outputs], new bool[Merit.Outputs]);
        Thresholds = new Thresholds(this);
        Finder = new StepFinder(this);
    }

    public DescentProblem Problem { get; }

    public Domain Domain { get; }

    public SampleSet Samples { get; }

    public Surrogate Surrogate { get; }

    public Thresholds Thresholds { get; }

    public StepFinder Finder { get; }

    public Sample Centre { get; protected set; }

    public Merit Merit { get; protected set; }

    /// <summary>The last step that the loop has adopted, for its multipliers.</summary>
    public ModelStep LastStep { get; protected set; }

    /// <summary>The length of the objective's gradient, in sizes.</summary>
    public double ObjectiveSlope { get; protected set; }

    public int Dimension => Problem.Dimension;

    /// <summary>How many points are evaluated between two fits: one for each worker, or a multiple of that in a large problem.</summary>
    public int BatchSize => Problem.BatchSize
        * (Dimension <= MostWithoutFrames ? 1 : 1 + (((Dimension * Dimension / SquaredVariablesPerPoint) - 1) / Problem.BatchSize));

    /// <summary>Whether the centre meets every constraint, as the user's result will be judged.</summary>
    public bool IsFeasible => Samples.IsFeasible(Centre);
}
