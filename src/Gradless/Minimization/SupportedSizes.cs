using static System.FormattableString;

namespace Gradless;

/// <summary>Refuses a problem that would take too much arithmetic or memory. docs/choosing.md lists the sizes.</summary>
internal static class SupportedSizes
{
    /// <summary>The trust-region method's work for each step grows as n³, and is already half a second at 300 variables.</summary>
    public const int MostModelledVariables = 1000;

    /// <summary>A method holds 60 to 100 bytes for each entry of a whole Jacobian.</summary>
    public const long MostDerivatives = 200_000_000;

    /// <summary>For a run that models every output, as the trust-region method does.</summary>
    public static void CheckModels(RunPlan plan)
    {
        int free = FreeVariables.Within(plan.Start, plan.Box).Indices.Length;
        if (free > MostModelledVariables)
        {
            throw new ArgumentException(Invariant($"There are {free} free variables, but at most {MostModelledVariables} are supported ")
                + "with constraints, a worst case, or a fit that is global, has fewer rows, or has the absolute or largest loss.");
        }

        CheckJacobian(plan);
    }

    /// <summary>For a run that holds the derivative of every output by every variable.</summary>
    public static void CheckJacobian(RunPlan plan)
    {
        int free = FreeVariables.Within(plan.Start, plan.Box).Indices.Length;
        if ((long)free * plan.Outputs > MostDerivatives)
        {
            throw new ArgumentException(Invariant($"There are {plan.Outputs} values and {free} free variables, ")
                + Invariant($"but their product can be at most {MostDerivatives:N0}."));
        }
    }
}
