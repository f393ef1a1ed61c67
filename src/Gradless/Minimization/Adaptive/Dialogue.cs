using System.Collections;

namespace Gradless;

/// <summary>
/// A set of points that asks again in the light of its values. Enumerating it yields the set itself, once a round,
/// as an iterator would, but without allocating: these run in every iteration.
/// </summary>
internal abstract class Dialogue : PointSet, IEnumerable<PointSet>
{
    private IEnumerator<PointSet>? rounds;

    public IEnumerator<PointSet> GetEnumerator() => rounds ??= new Rounds(this);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Lists the points that are wanted next. Returns false if there are none.</summary>
    protected abstract bool Ask();

    protected abstract void Read();

    private sealed class Rounds(Dialogue dialogue) : IEnumerator<PointSet>
    {
        private bool awaitsValues;

        public PointSet Current => dialogue;

        object IEnumerator.Current => dialogue;

        public bool MoveNext()
        {
            if (awaitsValues)
            {
                dialogue.Read();
            }

            return awaitsValues = dialogue.Ask();
        }

        public void Reset() => awaitsValues = false;

        public void Dispose() => Reset();
    }
}
