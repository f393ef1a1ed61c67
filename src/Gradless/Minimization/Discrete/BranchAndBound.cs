namespace Gradless;

/// <summary>The best step within a box, from a start that may lie outside it. It may end early once it is below the cutoff.</summary>
internal delegate Relaxed RelaxedSolver(StepBox box, Relaxed start, double cutoff);

/// <summary>A step whose discrete variables all have allowed values, with those values and the box that fixes them.</summary>
internal sealed record Leaf(double[] Values, StepBox Box, Relaxed Solution);

/// <summary>
/// Finds the best steps whose discrete variables have allowed values. A node is a set of values for each, and is bounded by the
/// continuous problem in the box around them. It dives from the open node with the lowest bound, fixing one variable at a time.
/// The bounds are those of local solutions, so on models that are not convex it may miss the best step.
/// </summary>
/// <param name="solve">Solves the continuous problem.</param>
/// <param name="mostNodes">How many times it may be called.</param>
internal sealed class BranchAndBound(RelaxedSolver solve, int mostNodes)
{
    /// <summary>How many leaves are wanted.</summary>
    public int Count { get; init; } = 1;

    /// <summary>Whether a leaf's values may be taken at all. It saves a solve for each that may not.</summary>
    public Func<double[], bool> Admits { get; init; } = _ => true;

    /// <summary>Has the last word on a leaf that is below the cutoff.</summary>
    public Func<Leaf, bool> Accepts { get; init; } = _ => true;

    /// <summary>The best leaves whose merits are below a cutoff, best first.</summary>
    /// <param name="sets">Each discrete variable's values.</param>
    /// <param name="box">The bounds on the step. Only its continuous coordinates are read.</param>
    /// <param name="start">Where the first solve starts.</param>
    /// <param name="cutoff">The merit to beat.</param>
    public List<Leaf> Search(ValueSet[] sets, StepBox box, Relaxed start, double cutoff)
    {
        List<Leaf> best = [];
        var open = new PriorityQueue<Node, (double Bound, int Order)>();
        Node? node = new(sets, start);
        for (int nodes = 0, order = 0; nodes < mostNodes; nodes++)
        {
            if (node is null && !(open.TryDequeue(out node, out var priority) && priority.Bound < cutoff))
            {
                break;
            }

            (ValueSet[] own, Relaxed parent) = node;
            node = null;
            var within = new StepBox([.. box.Lower], [.. box.Upper]);
            Array.ForEach(own, set => set.Enclose(within.Lower, within.Upper));
            if (Array.TrueForAll(own, set => set.IsSingle))
            {
                double[] values = Array.ConvertAll(own, set => set.Nearest(parent.Step).Value);
                if (Admits(values) && new Leaf(values, within, solve(within, parent, cutoff)) is var leaf
                    && leaf.Solution.Merit < cutoff && Accepts(leaf))
                {
                    best = [.. best.Append(leaf).OrderBy(each => each.Solution.Merit).Take(Count)];
                    cutoff = best.Count == Count ? best[^1].Solution.Merit : cutoff;
                }
            }
            else if (solve(within, parent, cutoff) is var relaxed && relaxed.Merit < cutoff)
            {
                int variable = FurthestFromAValue(own, relaxed.Step);
                foreach (ValueSet part in own[variable].Split(relaxed.Step))
                {
                    var child = new Node([.. own], relaxed);
                    child.Sets[variable] = part;
                    if (node is null)
                    {
                        node = child;
                    }
                    else
                    {
                        open.Enqueue(child, (relaxed.Merit, order++));
                    }
                }
            }
        }

        return best;
    }

    /// <summary>Fixing that variable changes the bound most, and leaves the finer ones to make up for it.</summary>
    private static int FurthestFromAValue(ValueSet[] sets, double[] step)
    {
        (int variable, double furthest) = (0, -1);
        for (int k = 0; k < sets.Length; k++)
        {
            double distance = sets[k].IsSingle ? -1 : sets[k].Nearest(step).Distance;
            (variable, furthest) = distance > furthest ? (k, distance) : (variable, furthest);
        }

        return variable;
    }

    private sealed record Node(ValueSet[] Sets, Relaxed Parent);
}
