namespace Gradless;

/// <summary>
/// Where a run's descent ended, for a stage that follows it. Points are in the free variables, values in the method's sign.
/// </summary>
/// <param name="problem">What the descent solved.</param>
/// <param name="descent">The descent.</param>
/// <param name="remaining">Gives the evaluations that may still be asked for.</param>
internal sealed class DescentEnd(DescentProblem problem, Descent descent, Func<int> remaining)
{
    public DescentProblem Problem => problem;

    public Descent Descent => descent;

    public int Remaining => remaining();

    /// <summary>What the run will return. The stage's evaluations change it only by setting it.</summary>
    public required Sample Sample { get; set; }

    /// <summary>The multipliers at <see cref="Sample"/>, if the stage has descended again.</summary>
    public double[]? Multipliers { get; set; }

    /// <summary>What the run will say, unless it is cancelled or faults.</summary>
    public required Verdict Verdict { get; set; }
}
